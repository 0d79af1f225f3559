#include <random>

#include "core/special.hpp"
#include "field/gaussian_field.hpp"
#include "field/truncated/dense_prior.hpp"
#include "field/truncated/truncated_sampler.hpp"
#include "linalg/products.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

LatentModel two_linked_fields(CorrelationType lateral) {
  LatentModel model;
  model.add_field({{{lateral}, {}, {50, 30, 0.8}, 0.4, 3, 0.7},
                   {{CorrelationType::cubic}, {CorrelationType::cubic}, {90, 90, 2}, 0, 0, 0.3}});
  model.add_field({{{lateral}, {}, {40, 40, 0.4}}}, {{0, -0.7, {7, 0, 0.13}}});
  return model;
}

/// Three nested structures that are Markov, and a second field that is not, with no link between them.
LatentModel two_independent_fields() {
  const CorrelationFunction rough{CorrelationType::exponential};
  LatentModel model;
  model.add_field({{rough, rough, {8, 8, 0.3}, 0, 0, 0.3},
                   {rough, {CorrelationType::matern, 1.5}, {40, 25, 0.8}, 0.5, 0, 0.4},
                   {rough, rough, {200, 200, 3}, 0, 0, 0.3}});
  model.add_field({{rough, rough, {30, 30, 0.5}, 0, 0, 0.5}, {{}, {}, {30, 30, 0.5}, 0, 0, 0.5}});
  return model;
}

std::vector<LatentModel> models_of_each_kind() {
  return {two_linked_fields(CorrelationType::exponential), two_linked_fields(CorrelationType::gaussian),
          two_independent_fields()};
}

Point centre_of(const Grid& grid, const Column& column, Index k) {
  return {grid.centre(0, column.i), grid.centre(1, column.j), grid.centre(2, k)};
}

TEST(TruncatedSampler, DrawsOneValueFromItsTruncatedNormalLaw) {
  const DensePrior prior({1, 1, 1.0});
  for (const Bounds bounds : {Bounds{-1, infinity}, {2.5, infinity}, {0.2, 0.3}, {-infinity, -0.4}, {-0.5, 2}}) {
    const double mass = normal_mass(bounds.lower, bounds.upper);
    const double median = normal_quantile(normal_cdf(bounds.lower) + mass / 2);
    Mean mean;
    Mean below;
    for (int start = 0; start < 40; ++start) {
      const TruncatedSampler sampler(prior, {{bounds}}, RandomStream(start));
      for (int n = 0; n < 50; ++n) {
        const RandomStream stream = RandomStream(start).child(n);
        const double value = sampler.draw(stream, prior.draw(stream.child("field"))).values[0];
        mean.add(value);
        below.add(value < median ? 1 : 0);
      }
    }
    EXPECT_NEAR(mean.value(), (normal_density(bounds.lower) - normal_density(bounds.upper)) / mass, 4.5 * mean.error());
    EXPECT_NEAR(below.value(), 0.5, 4.5 * below.error());
  }
}

/// Draws a hidden truth at some columns, and conditions on the side of a threshold on which it lies in the first ones.
struct HiddenTruth {
  HiddenTruth(const LatentModel& model, int seed) : fields(model, grid) {
    std::vector<Point> points;
    for (const Column& column : columns) {
      for (Index k = 0; k < grid.nz(); ++k) points.push_back(centre_of(grid, column, k));
    }
    // By a dense factor and the standard library's generator: nothing of the product's synthesis.
    Matrix<double> correlation = model.correlation(points);
    const Index size = correlation.rows();
    for (Index n = 0; n < size; ++n) correlation(n, n) += 1e-9;
    std::mt19937_64 engine(seed);
    std::normal_distribution<double> normal;
    Matrix<double> noise(1, size);
    for (double& value : noise.values()) value = normal(engine);
    truth.resize(size);
    multiply(noise.view(), Cholesky(correlation).upper().view(), {truth.data(), 1, size});
    for (Index n = 0; n < 2 * logged * grid.nz(); ++n) {
      const Index well = n / 2 / grid.nz();
      if (n / 2 % grid.nz() < 5 * well) continue;  // Uneven lengths.
      data.push_back({static_cast<int>(n % 2), columns[well], n / 2 % grid.nz(),
                      truth[n] > 0.4 ? Bounds{0.4, infinity} : Bounds{-infinity, 0.4}});
    }
    wells = fields.condition({data}, RandomStream(seed), log);
    fields.prepare(log);
  }

  std::vector<float> realize(int number) {
    std::vector<float> values(2 * grid.size());
    fields.evaluate(fields.draw(wells, RandomStream(99).child(number)), {0, 0, grid.nx(), grid.ny()}, values);
    return values;
  }

  /// Of the truth's nth value, among a realization's.
  [[nodiscard]] Index position(Index n) const {
    const Column& column = columns[n / 2 / grid.nz()];
    return ((n % 2 * grid.nz() + n / 2 % grid.nz()) * grid.ny() + column.j) * grid.nx() + column.i;
  }

  const Grid grid{{7, 6, 50}, {}, {10, 10, 0.1}};
  const std::vector<Column> columns = {{0, 0}, {2, 1}, {6, 2}, {3, 5}, {1, 1}, {5, 4}};
  const Index logged = 4;
  GaussianField fields;
  std::vector<double> truth;
  std::vector<BoundedValue> data;
  Log log;
  Conditioning wells;
};

TEST(GaussianField, AHiddenTruthLooksLikeOneMoreRealization) {
  for (const LatentModel& model : models_of_each_kind()) {
    Mean errors;
    Mean energy;
    for (int repeat = 0; repeat < 12; ++repeat) {
      HiddenTruth hidden(model, repeat);
      std::vector<Mean> ensemble(hidden.truth.size());
      for (int number = 0; number < 60; ++number) {
        const std::vector<float> values = hidden.realize(number);
        for (Index n = 0; n < std::ssize(hidden.truth); ++n) ensemble[n].add(values[hidden.position(n)]);
      }
      Mean error;
      for (Index n = 0; n < std::ssize(hidden.truth); ++n)
        error.add(square(hidden.truth[n] - ensemble[n].value()) / ensemble[n].variance());
      errors.add(error.value());
      energy.add(hidden.wells.diagnostics().energy);
    }
    EXPECT_NEAR(errors.value(), 61.0 / 57, 0.15);  // The mean square of a t statistic with 60 draws.
    EXPECT_NEAR(energy.value(), 1, 0.1);
  }
}

TEST(GaussianField, HasOneLawOnBothSidesOfTheSamplersSwitches) {
  constexpr Index never = 1'000'000;
  for (const LatentModel& model : models_of_each_kind()) {
    HiddenTruth hidden(model, 0);
    const auto moments_with = [&](const SamplerOptions& options, int first) {
      hidden.wells = hidden.fields.condition({hidden.data}, RandomStream(first), hidden.log, Communicator(), options);
      EXPECT_EQ(hidden.wells.diagnostics().windowed, options.windows_above == 0);
      EXPECT_NEAR(hidden.wells.diagnostics().energy, 1, 0.3);
      std::vector<Mean> moments(hidden.truth.size());
      for (int number = first; number < first + 300; ++number) {
        const std::vector<float> values = hidden.realize(number);
        for (Index n = 0; n < std::ssize(hidden.truth); ++n) moments[n].add(values[hidden.position(n)]);
      }
      return moments;
    };
    const std::vector<Mean> plain = moments_with({never, never}, 0);
    for (const auto& other : {moments_with({0, never}, 1000), moments_with({0, 0}, 2000)}) {
      Mean scores;
      Mean spreads;
      for (std::size_t n = 0; n < plain.size(); ++n) {
        scores.add(square(plain[n].value() - other[n].value()) / (square(plain[n].error()) + square(other[n].error())));
        spreads.add(std::log(other[n].variance() / plain[n].variance()));
      }
      EXPECT_LT(scores.value(), 1.6);
      EXPECT_NEAR(spreads.value(), 0, 0.05);
    }
  }
}

// Rejection keeps the unconditional realizations that happen to lie within the bounds, so it needs no sampler and no
// kriging. Two-sided bounds are among them.
TEST(GaussianField, HasTheLawOfRejectionSamplingInEveryCell) {
  const Grid grid{{3, 2, 5}, {}, {15, 15, 0.3}};
  const std::vector<BoundedValue> data = {{0, {0, 0}, 1, {0.2, infinity}},
                                          {0, {0, 0}, 2, {-0.3, 1}},
                                          {0, {2, 1}, 3, {-infinity, 0.3}},
                                          {1, {1, 0}, 2, {-infinity, -0.2}}};
  for (const LatentModel& model : {two_linked_fields(CorrelationType::exponential), two_independent_fields()}) {
    GaussianField field(model, grid);
    Log log;
    field.prepare(log);
    const auto moments_with = [&](const Conditioning& given, RandomStream stream) {
      std::vector<Mean> moments(2 * grid.size());
      std::vector<float> values(moments.size());
      for (int number = 0, kept = 0; kept < 1500; ++number) {
        field.evaluate(field.draw(given, stream.child(number)), {0, 0, 3, 2}, values);
        const bool within = std::ranges::all_of(data, [&](const BoundedValue& datum) {
          const float value = values[((datum.field * grid.nz() + datum.k) * 2 + datum.column.j) * 3 + datum.column.i];
          return value > datum.bounds.lower && value <= datum.bounds.upper;
        });
        for (std::size_t n = 0; n < values.size() && within; ++n) moments[n].add(values[n]);
        kept += within ? 1 : 0;
      }
      return moments;
    };
    const std::vector<Mean> expected = moments_with({}, RandomStream(1));
    for (const Index windows_above : {0, 100}) {
      const std::vector<Mean> got =
          moments_with(field.condition({data}, RandomStream(2), log, Communicator(), {windows_above}), RandomStream(3));
      for (std::size_t n = 0; n < got.size(); ++n) {
        EXPECT_NEAR(got[n].value(), expected[n].value(), 4.5 * std::hypot(got[n].error(), expected[n].error())) << n;
        EXPECT_NEAR(std::log(got[n].variance() / expected[n].variance()), 0, 4.5 * std::sqrt(4 / 1500.0)) << n;
      }
    }
  }
}

TEST(ParallelGaussianField, HasTheSameBitsHoweverManyRanksShareIt) {
  LatentModel model = two_independent_fields();
  model.add_field({{{CorrelationType::exponential}, {CorrelationType::exponential}, {30, 30, 0.5}}});
  FieldObservations observations{.measured = {{2, {4, 70}, 3, 1.5, 0.1}}};
  for (Index n = 0; n < 800; ++n) {
    const Index well = n / 40;
    observations.bounded.push_back({static_cast<int>(n % 2),
                                    {well % 9, 6 * well},
                                    n / 2 % 20,
                                    (n / 14 + well) % 2 == 0 ? Bounds{0, infinity} : Bounds{-infinity, 0}});
  }
  const auto realize_on = [&](const Communicator& group, Index rows) {
    const Grid grid{{9, rows, 20}, {}, {10, 10, 0.1}};
    GaussianField field(model, grid);
    Log log;
    field.prepare(log);
    const Conditioning given = field.condition(observations, RandomStream(1), log, group, {.windows_above = 0});
    const FieldState state = field.draw(given, RandomStream(2), group);
    std::vector<double> all = given.diagnostics().reflections;
    all.push_back(given.diagnostics().energy);
    const Tiling tiling(grid);
    for (Index n = 0; n < tiling.count(); ++n) {
      std::vector<float> values(3 * grid.nz() * tiling[n].columns());
      field.evaluate(state, tiling[n], values);
      all.insert(all.end(), values.begin(), values.end());
    }
    return all;
  };
  for (const Index rows : {130, 260})  // With Markov components made for the whole grid, and by tiles.
    EXPECT_TRUE(realize_on(Communicator(MPI_COMM_WORLD), rows) == realize_on(Communicator(), rows)) << rows;
}

TEST(GaussianField, DrawsRememberNothingOfTheirCommonStart) {
  HiddenTruth first(two_linked_fields(CorrelationType::gaussian), 0);
  HiddenTruth second(two_linked_fields(CorrelationType::gaussian), 0);
  second.wells = second.fields.condition({second.data}, RandomStream(12345), second.log, Communicator(),
                                         {.short_warm_up_above = 0});
  std::vector<Mean> a(first.truth.size());
  std::vector<Mean> b = a;
  for (int number = 0; number < 400; ++number) {
    const std::vector<float> from_first = first.realize(number);
    const std::vector<float> from_second = second.realize(1000 + number);
    for (Index n = 0; n < std::ssize(first.truth); ++n) {
      a[n].add(from_first[first.position(n)]);
      b[n].add(from_second[first.position(n)]);
    }
  }
  Mean scores;  // 1 for independent draws; a correlation of 0.05 with the start would double it.
  for (std::size_t n = 0; n < a.size(); ++n)
    scores.add(square(a[n].value() - b[n].value()) / (square(a[n].error()) + square(b[n].error())));
  EXPECT_LT(scores.value(), 1.6);
}

TEST(GaussianField, TheFieldItselfPassesThroughTheWells) {
  // The cells beside a well are all but on it here, and they get no nugget.
  const Grid grid{{3, 1, 40}, {}, {1e-3, 1, 0.1}};
  LatentModel model;
  model.add_field({{{}, {}, {50, 50, 0.5}}});
  std::vector<BoundedValue> data;
  for (Index k = 0; k < 40; ++k)
    data.push_back({0, {1, 0}, k, k / 8 % 2 == 0 ? Bounds{0.3, infinity} : Bounds{-infinity, 0.3}});
  GaussianField fields(model, grid);
  Log log;
  fields.prepare(log);
  const FieldState state = fields.draw(fields.condition({data}, RandomStream(1), log), RandomStream(2));
  std::vector<float> values(grid.size());
  fields.evaluate(state, {0, 0, 3, 1}, values);
  for (Index k = 0; k < 40; ++k) {
    EXPECT_EQ(values[3 * k + 1] > 0.3, k / 8 % 2 == 0);
    EXPECT_NEAR(values[3 * k], values[3 * k + 1], 4.5 * std::sqrt(well_nugget));
  }
}

}  // namespace
}  // namespace cyclothem
