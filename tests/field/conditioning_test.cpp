#include "core/special.hpp"
#include "field/gaussian_field.hpp"
#include "field/truncated/cluster_sampler.hpp"
#include "field/truncated/truncated_sampler.hpp"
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

Point centre_of(const Grid& grid, const Column& column, Index k) {
  return {grid.centre(0, column.i), grid.centre(1, column.j), grid.centre(2, k)};
}

TEST(PriorAtData, HasTheModelsCovarianceInItsColumnsAndItsHiddenPlanes) {
  const Grid grid{{6, 5, 60}, {}, {10, 10, 0.1}};
  const LatentModel model = two_linked_fields(CorrelationType::exponential);
  const std::vector<BoundedValue> data = {{0, {4, 3}, 2}, {0, {4, 3}, 5}, {0, {4, 3}, 55},
                                          {1, {4, 3}, 3}, {1, {0, 1}, 4}, {0, {5, 1}, 0}};
  const std::vector<Component> components = split_into_components(model, grid);
  const PriorAtData prior(components, grid, data);
  for (std::size_t a = 0; a < data.size(); ++a) {
    std::vector<double> column(prior.bounds().size());
    std::vector<double> weights = column;
    prior.add_column(prior.positions()[a], 1, column, 0, weights);
    weights[prior.positions()[a]] = 1;
    std::vector<double> hidden(prior.draw(RandomStream()).coefficients.size());
    prior.add_to_coefficients(weights, hidden);
    for (std::size_t b = 0; b < data.size(); ++b) {
      const Matrix<double> dense = model.correlation(
          std::array{centre_of(grid, data[a].column, data[a].k), centre_of(grid, data[b].column, data[b].k)});
      EXPECT_NEAR(column[prior.positions()[b]], dense(data[a].field, 2 + data[b].field), 2e-6);
      EXPECT_NEAR(prior.values_of(hidden)[prior.positions()[b]], dense(data[a].field, 2 + data[b].field), 3e-6);
    }
  }
}

TEST(TruncatedSampler, DrawsOneValueFromItsTruncatedNormalLaw) {
  const Grid grid;
  LatentModel model;
  model.add_field({Structure{}});
  const std::vector<Component> components = split_into_components(model, grid);
  for (const Bounds bounds : {Bounds{-1, infinity}, {2.5, infinity}, {0.2, 0.3}, {-infinity, -0.4}, {-0.5, 2}}) {
    const PriorAtData prior(components, grid, std::vector<BoundedValue>{{0, {}, 0, bounds}});
    const double mass = normal_mass(bounds.lower, bounds.upper);
    const double median = normal_quantile(normal_cdf(bounds.lower) + mass / 2);
    Mean mean;
    Mean below;
    for (int start = 0; start < 40; ++start) {
      const TruncatedSampler sampler(prior, {prior.bounds()}, RandomStream(start));
      for (int n = 0; n < 50; ++n) {
        const double value = sampler.draw(RandomStream(start).child(n)).values[0];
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
  HiddenTruth(CorrelationType lateral, int skipped_draws) : model(two_linked_fields(lateral)), fields(model, grid) {
    std::vector<Point> points;
    for (const Column& column : columns) {
      for (Index k = 0; k < grid.nz(); ++k) points.push_back(centre_of(grid, column, k));
    }
    PlainGaussian plain(model.correlation(points));
    for (int n = 0; n <= skipped_draws; ++n) truth = plain.draw();
    for (Index n = 0; n < 2 * logged * grid.nz(); ++n) {
      const Index well = n / 2 / grid.nz();
      if (n / 2 % grid.nz() < 5 * well) continue;  // Uneven lengths.
      data.push_back({static_cast<int>(n % 2), columns[well], n / 2 % grid.nz(),
                      truth[n] > 0.4 ? Bounds{0.4, infinity} : Bounds{-infinity, 0.4}});
    }
    wells = fields.condition({data}, RandomStream(skipped_draws), log);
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
  LatentModel model;
  GaussianField fields;
  Eigen::VectorXd truth;
  std::vector<BoundedValue> data;
  Log log;
  Conditioning wells;
};

TEST(GaussianField, AHiddenTruthLooksLikeOneMoreRealization) {
  for (const CorrelationType lateral : {CorrelationType::exponential, CorrelationType::gaussian}) {
    Mean errors;
    Mean energy;
    for (int repeat = 0; repeat < 12; ++repeat) {
      HiddenTruth hidden(lateral, repeat);
      std::vector<Mean> ensemble(hidden.truth.size());
      for (int number = 0; number < 60; ++number) {
        const std::vector<float> values = hidden.realize(number);
        for (Index n = 0; n < hidden.truth.size(); ++n) ensemble[n].add(values[hidden.position(n)]);
      }
      Mean error;
      for (Index n = 0; n < hidden.truth.size(); ++n)
        error.add(square(hidden.truth[n] - ensemble[n].value()) / ensemble[n].variance());
      errors.add(error.value());
      energy.add(hidden.wells.diagnostics().energy);
    }
    EXPECT_NEAR(errors.value(), 61.0 / 57, 0.15);  // The mean square of a t statistic with 60 draws.
    EXPECT_NEAR(energy.value(), 1, 0.1);
  }
}

// Close wells with loose bounds share their long waves, which single wells can hardly move.
TEST(ClusterSampler, TakesLargerClustersUntilItsDrawsHaveTheRightSpread) {
  const Grid grid{{12, 12, 40}, {}, {1, 1, 1}};
  LatentModel model;
  model.add_field({{{CorrelationType::exponential}, {}, {6, 6, 0.5}}});
  const std::vector<Component> components = split_into_components(model, grid);
  std::vector<BoundedValue> data;
  for (Index n = 0; n < grid.size(); ++n) data.push_back({0, {n % 12, n / 12 % 12}, n / 144, {-5, 5}});
  const PriorAtData prior(components, grid, data);
  const ClusterSampler sampler(prior, components, grid, data, RandomStream(1), {.values_a_cluster = 80});
  EXPECT_LT(sampler.clusters(), 72) << "pairs of wells";
  EXPECT_FALSE(sampler.residual_autocorrelation());
  std::vector<Mean> values(data.size());
  for (int number = 0; number < 12; ++number) {
    const GaussianState state = sampler.draw(RandomStream(number));
    for (std::size_t n = 0; n < values.size(); ++n) values[n].add(state.values[n]);
  }
  Mean variance;
  for (const Mean& value : values) variance.add(value.variance() * 12 / 11);
  EXPECT_NEAR(variance.value(), 1, 0.08);
}

TEST(ClusterSampler, HasTheMeansAndSpreadsOfPathsThroughAllValues) {
  const HiddenTruth hidden(CorrelationType::exponential, 0);
  const std::vector<Component> components = split_into_components(hidden.model, hidden.grid);
  const PriorAtData prior(components, hidden.grid, hidden.data);
  const TruncatedSampler whole(prior, {prior.bounds()}, RandomStream(1));
  const ClusterSampler clusters(prior, components, hidden.grid, hidden.data, RandomStream(2),
                                {.values_a_cluster = 100});
  EXPECT_FALSE(clusters.residual_autocorrelation());
  EXPECT_NEAR(clusters.diagnostics().energy, whole.diagnostics().energy, 0.2);
  std::vector<std::array<Mean, 2>> moments(prior.bounds().size() + prior.coefficients_size());
  for (int number = 0; number < 1000; ++number) {
    GaussianState state = number % 2 == 0 ? whole.draw(RandomStream(number)) : clusters.draw(RandomStream(number));
    for (std::size_t n = 0; n < state.values.size(); ++n)
      ASSERT_TRUE(state.values[n] >= prior.bounds()[n].lower && state.values[n] <= prior.bounds()[n].upper);
    state.values.insert(state.values.end(), state.coefficients.begin(), state.coefficients.end());
    for (std::size_t n = 0; n < moments.size(); ++n) moments[n][number % 2].add(state.values[n]);
  }
  Mean scores;
  Mean spreads;
  for (const auto& [a, b] : moments) {
    scores.add(square(a.value() - b.value()) / (square(a.error()) + square(b.error())));
    spreads.add(std::log(b.variance() / a.variance()));
  }
  EXPECT_LT(scores.value(), 1.6);
  EXPECT_NEAR(spreads.value(), 0, 0.03);
}

TEST(GaussianField, HasOneLawOnBothSidesOfTheSamplersSwitches) {
  HiddenTruth hidden(CorrelationType::exponential, 0);
  const Index count = std::ssize(hidden.data);
  const auto moments_with = [&](const SamplerOptions& options, bool by_clusters, int first) {
    hidden.wells = hidden.fields.condition({hidden.data}, RandomStream(first), hidden.log, Communicator(), options);
    EXPECT_EQ(hidden.wells.diagnostics().sweeps > 0, by_clusters) << first;
    std::vector<Mean> moments(hidden.truth.size());
    for (int number = first; number < first + 200; ++number) {
      const std::vector<float> values = hidden.realize(number);
      for (Index n = 0; n < hidden.truth.size(); ++n) moments[n].add(values[hidden.position(n)]);
    }
    return moments;
  };
  const std::vector<Mean> whole = moments_with({count, 1, 100}, false, 0);
  const auto expect_same_law = [&](const std::vector<Mean>& other) {
    Mean scores;
    Mean spreads;
    for (std::size_t n = 0; n < whole.size(); ++n) {
      scores.add(square(whole[n].value() - other[n].value()) / (square(whole[n].error()) + square(other[n].error())));
      spreads.add(std::log(other[n].variance() / whole[n].variance()));
    }
    EXPECT_LT(scores.value(), 1.6);
    EXPECT_NEAR(spreads.value(), 0, 0.05);
  };
  expect_same_law(moments_with({count - 1, 1, 100}, true, 1000));
  // No correlation falls under -1, so these clusters count as mixing too slowly.
  expect_same_law(moments_with({count - 1, 1, 100, count, -1}, false, 2000));
  EXPECT_THAT(hidden.log.warnings(), testing::IsEmpty());
  expect_same_law(moments_with({count - 1, 1, 100, count - 1, -1}, true, 3000));
  EXPECT_THAT(hidden.log.warnings(), ElementsAre(HasSubstr("understates the uncertainty")));
}

TEST(GaussianField, DrawsRememberNothingOfTheirCommonStart) {
  HiddenTruth first(CorrelationType::gaussian, 0);
  HiddenTruth second(CorrelationType::gaussian, 0);
  second.wells = second.fields.condition({second.data}, RandomStream(12345), second.log);
  std::vector<Mean> a(first.truth.size());
  std::vector<Mean> b = a;
  for (int number = 0; number < 400; ++number) {
    const std::vector<float> from_first = first.realize(number);
    const std::vector<float> from_second = second.realize(1000 + number);
    for (Index n = 0; n < first.truth.size(); ++n) {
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
