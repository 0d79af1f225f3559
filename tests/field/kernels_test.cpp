// Each fast kernel of the conditioning beside its plain twin.

#include "field/gaussian_field.hpp"
#include "field/kriging/correction.hpp"
#include "field/kriging/kriging_system.hpp"
#include "field/kriging/shared_iteration.hpp"
#include "field/truncated/screening.hpp"
#include "field/truncated/truncated_sampler.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Uneven logs with gaps, of two fields that are linked by an oblique shift, and of a third with four Markov
/// structures.
struct MixedData {
  explicit MixedData(Index wells) : data(logs(wells)), layout(data), prior(pointers(), grid, layout) {}

  static LatentModel three_fields() {
    const CorrelationFunction rough{CorrelationType::exponential};
    LatentModel model;
    model.add_field(
        {{rough, {}, {50, 30, 0.5}, 0.4, 3, 0.7}, {{CorrelationType::cubic}, rough, {90, 90, 2}, 0, 0, 0.3}});
    model.add_field({{rough, {}, {40, 40, 0.3}}}, {{0, -0.7, {7, 0, 0.13}}});
    model.add_field({{rough, rough, {3, 3, 0.02}, 0, 0, 0.1},
                     {rough, rough, {10, 10, 0.2}, 0, 0, 0.2},
                     {{}, {CorrelationType::matern, 1.5}, {60, 30, 1}, 1, 0, 0.4},
                     {rough, rough, {300, 300, 20}, 0, 0, 0.3}});
    return model;
  }

  static std::vector<BoundedValue> logs(Index wells) {
    std::vector<BoundedValue> all;
    for (Index well = 0; well < wells; ++well) {
      for (Index k = 2 + well % 7; k < 58 - 3 * (well % 5); ++k) {
        for (int field = 0; field < 3; ++field) {
          if ((k / 6 + well + field) % 4 != 0) all.push_back({field, {well * 5 % 14, well * 3 % 11}, k});
        }
      }
    }
    return all;
  }

  [[nodiscard]] std::vector<const Component*> pointers() const {
    std::vector<const Component*> all(components.size());
    std::ranges::transform(components, all.begin(), [](const Component& component) { return &component; });
    return all;
  }

  [[nodiscard]] double covariance(const BoundedValue& from, const BoundedValue& to) const {
    Point lag = grid.lag(from.column, to.column);
    lag[2] = static_cast<double>(to.k - from.k) * grid.spacing[2];
    return model.covariance(from.field, to.field, lag);
  }

  const Grid grid{{14, 11, 60}, {}, {10, 10, 0.1}};
  const LatentModel model = three_fields();
  const std::vector<Component> components = split_into_components(model, grid);
  std::vector<BoundedValue> data;
  DataLayout layout;
  PriorAtData prior;
};

TEST(PriorAtData, HasTheModelsCovarianceInItsColumnsAndItsDraws) {
  const MixedData mixed(3);
  std::vector<std::vector<double>> draws(2000);
  for (std::size_t n = 0; n < draws.size(); ++n) draws[n] = mixed.prior.draw(RandomStream(n));
  for (std::size_t a = 0; a < mixed.data.size(); a += 37) {
    const Index from = mixed.layout.positions[a];
    std::vector<double> column(mixed.data.size());
    std::vector<double> doubled = column;
    mixed.prior.add_column(from, 1, column, 2, doubled);
    for (std::size_t b = 0; b < mixed.data.size(); ++b) {
      const Index to = mixed.layout.positions[b];
      const double expected = mixed.covariance(mixed.data[a], mixed.data[b]);
      ASSERT_NEAR(column[to], expected, 2e-7);
      ASSERT_NEAR(doubled[to], 2 * expected, 4e-7);
      ASSERT_NEAR(mixed.prior.covariance(from, to), expected, 2e-7);
      Mean product;
      for (const std::vector<double>& draw : draws) product.add(draw[from] * draw[to]);
      ASSERT_NEAR(product.value(), expected, 5 * product.error());
    }
  }
}

TEST(PriorAtData, GivesTheCovarianceAmongAnyValues) {
  const MixedData mixed(3);
  std::vector<Index> values(60);
  for (Index n = 0; n < std::ssize(values); ++n) values[n] = n * 101 % mixed.layout.size();
  const Matrix<float> among = mixed.prior.among(values);
  for (Index a = 0; a < among.rows(); ++a) {
    for (Index b = a; b < among.rows(); ++b)
      ASSERT_NEAR(among(a, b), mixed.prior.covariance(values[a], values[b]), 2e-7);  // Single precision.
  }
}

// The variance of each value given all others is what a stretch's law stands on.
TEST(PrecisionFactor, FromNearLogsIsCloseToTheExactOneUnderASmoothCovariance) {
  const MixedData mixed(12);
  const auto diagonal = [&](PrecisionFactor::Method method) {
    const PrecisionFactor factor(mixed.prior, well_nugget, method);
    std::vector<double> scratch;
    std::vector<double> entries(mixed.data.size());
    for (Index n = 0; n < std::ssize(entries); ++n) entries[n] = factor.among(std::array{n}, scratch)(0, 0);
    return entries;
  };
  const std::vector<double> exact = diagonal(PrecisionFactor::Method::exact);
  const auto mean_error = [&](PrecisionFactor::Method method) {
    const std::vector<double> near = diagonal(method);
    Mean error;
    for (std::size_t n = 0; n < near.size(); ++n) error.add(std::abs(std::log(near[n] / exact[n])));
    return error.value();
  };
  EXPECT_LT(mean_error(PrecisionFactor::Method::near_logs), 0.02);
  EXPECT_GT(mean_error(PrecisionFactor::Method::nearest), 0.04);
}

// Two wells are kriged from each other in full, but for the far levels. High in the logs, pieces share their rows.
TEST(PrecisionFactor, FromNearLogsWhitensLongLogsAllTheWayUp) {
  const Grid grid{{4, 1, 160}, {}, {10, 10, 0.1}};
  LatentModel model;
  model.add_field({{{CorrelationType::exponential}, {CorrelationType::gaussian}, {50, 50, 0.3}}});
  const std::vector<Component> components = split_into_components(model, grid);
  std::vector<BoundedValue> data;
  for (Index k = 0; k < 160; ++k) {
    data.push_back({0, {3, 0}, k});
    if (k < 125) data.push_back({0, {0, 0}, k});
  }
  const DataLayout layout(data);
  const PriorAtData prior({components.data()}, grid, layout);
  std::vector<Index> all(data.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> scratch;
  const Matrix<double> precision =
      PrecisionFactor(prior, well_nugget, PrecisionFactor::Method::near_logs).among(all, scratch);
  for (const Index a : all) {
    double product = precision(a, a) * well_nugget;
    for (const Index b : all) product += precision(a, b) * prior.covariance(b, a);
    ASSERT_NEAR(product, 1, 0.01) << a;
  }
}

/// Among places on a line.
Matrix<float> exponential_correlation(const std::vector<double>& places, double scale) {
  Matrix<float> correlation(std::ssize(places), std::ssize(places));
  for (Index a = 0; a < correlation.rows(); ++a) {
    for (Index b = 0; b < correlation.rows(); ++b)
      correlation(a, b) = static_cast<float>(std::exp(-std::abs(places[a] - places[b]) / scale));
  }
  return correlation;
}

// On a line the exponential is Markov: the next well on each side says all, however near the others are.
TEST(MostTellingWells, AreTheNextOnEachSideOfALineUnlessTheirLogsAreShort) {
  const Matrix<float> correlation = exponential_correlation({0, 10, 12, 14, -30, -35}, 100);
  std::vector<CandidateWell> candidates = {{1}, {2}, {3}, {4}, {5}};
  const auto chosen = [&](Index most) { return most_telling_wells(0, candidates, std::array{&correlation}, most); };
  EXPECT_EQ(chosen(6), (std::vector<Index>{1, 4}));
  EXPECT_EQ(chosen(1), (std::vector<Index>{1}));
  candidates[0].whole = false;
  EXPECT_EQ(chosen(6), (std::vector<Index>{1, 2, 4}));
}

TEST(MostTellingWells, IncludeThoseThatOnlyOneStructureReaches) {
  const Matrix<float> near = exponential_correlation({0, 3, -40}, 4);
  const Matrix<float> far = exponential_correlation({0, 3, -40}, 100);
  const std::vector<CandidateWell> candidates = {{1}, {2}};
  EXPECT_EQ(most_telling_wells(0, candidates, std::array{&near}, 6), (std::vector<Index>{1}));
  EXPECT_EQ(most_telling_wells(0, candidates, std::array{&near, &far}, 6), (std::vector<Index>{1, 2}));
}

// Single precision and the entries that are dropped must leave the precision times the covariance at the identity.
TEST(PrecisionFactor, InvertsTheCovariance) {
  const MixedData mixed(3);
  const PrecisionFactor factor(mixed.prior, well_nugget, PrecisionFactor::Method::exact);
  for (Index value = 0; value < mixed.layout.size(); value += 29) {
    std::vector<double> column(mixed.data.size());
    for (Index n = 0; n < std::ssize(column); ++n) column[n] = mixed.prior.covariance(value, n);
    column[value] += well_nugget;
    const std::vector<float> whitened = factor.whiten(column);
    for (Index n = 0; n < std::ssize(column); ++n) ASSERT_NEAR(factor.pull_on(n, whitened), n == value ? 1 : 0, 0.02);
  }
}

TEST(CovarianceByLevel, AgreesWithThePlainColumns) {
  const MixedData mixed(9);
  const CovarianceByLevel fast(mixed.prior);
  const std::vector<Index>& order = fast.order();
  CovarianceByLevel::Subset subset;
  for (std::int32_t value = 1; value < std::ssize(order); value += value % 3 == 0 ? 7 : 1) {
    subset.values.push_back(value);
    subset.signs.push_back(value % 2 == 0 ? 1 : -1);
  }
  fast.index(subset);
  for (const std::int32_t step : {1, 13, 400}) {
    std::vector<CovarianceByLevel::Impulse> impulses;
    std::array<std::vector<double>, 2> expected{std::vector<double>(order.size()), std::vector<double>(order.size())};
    Matrix<float> on_subset(2, std::ssize(subset.values));
    for (std::int32_t value = step / 2; value < std::ssize(order); value += step) {
      const auto angle = static_cast<float>(value);
      impulses.push_back({value, std::sin(angle), std::cos(angle)});
      mixed.prior.add_column(order[value], std::sin(angle), expected[0], std::cos(angle), expected[1]);
      fast.add_column(impulses.back(), subset, &on_subset(0, 0), &on_subset(1, 0));
    }
    Matrix<float> on_all(2, std::ssize(order));
    CovarianceByLevel::Workspace workspace;
    fast.add_columns(impulses, &on_all(0, 0), &on_all(1, 0), workspace);
    for (Index side = 0; side < 2; ++side) {
      for (Index n = 0; n < on_all.columns(); ++n) ASSERT_NEAR(on_all(side, n), expected[side][order[n]], 1e-5);
      for (Index m = 0; m < on_subset.columns(); ++m)
        ASSERT_NEAR(on_subset(side, m), subset.signs[m] * expected[side][order[subset.values[m]]], 1e-5);
    }
  }
}

TEST(KrigingCorrection, IsTheWeightedSumOfCovariances) {
  const MixedData mixed(9);
  std::vector<double> weights(mixed.data.size());
  RandomStream(4).normals(weights);
  const Tile tile{2, 1, 11, 9};
  std::vector<Matrix<float>> fields(3, {mixed.grid.nz(), tile.columns()});
  for (const Component& component : mixed.components) {
    KrigingCorrection correction(component, mixed.grid);
    const ComponentWeights arranged = correction.arrange(mixed.layout, weights);
    for (const Component::Use& use : component.uses) {
      Matrix<float> planes(component.basis.modes(), tile.columns());
      correction.add_to_planes(arranged, tile, use.lateral_view, planes);
      component.basis.expand(use.vertical_view, use.weight, planes.view(), fields[use.field].view(), true);
      correction.add_to_field(arranged, tile, fields[use.field].view());
    }
  }
  for (Index n = 0; n < 3 * mixed.grid.nz() * tile.columns(); n += 101) {
    const BoundedValue cell{static_cast<int>(n % 3), tile.column(n / 3 % tile.columns()), n / 3 / tile.columns()};
    double expected = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      expected += weights[mixed.layout.positions[i]] * mixed.covariance(mixed.data[i], cell);
    ASSERT_NEAR(fields[cell.field](cell.k, tile.offset(cell.column)), expected, 5e-5);
  }
}

TEST(ParallelKrigingSystem, SharesItsRowsAndIteratesToTheSameBitsOnAnyRanks) {
  const MixedData mixed(12);
  const Communicator world(MPI_COMM_WORLD);
  std::vector<double> diagonal(mixed.data.size(), well_nugget);
  for (std::size_t n = 0; n < diagonal.size(); n += 2) diagonal[n] += 0.05;
  const std::vector<double> residuals = mixed.prior.draw(RandomStream(3));
  const auto solved = [&](Index iterate_above, const Communicator& group) {
    KrigingSystem system(mixed.pointers(), mixed.grid, mixed.layout, diagonal, iterate_above, group);
    std::vector<double> weights = residuals;
    system.solve(weights);
    EXPECT_EQ(system.is_factored(), iterate_above > 0);
    EXPECT_LT(system.own_rows().count, mixed.layout.size() / group.size() + 256);
    return weights;
  };
  const std::vector<double> shared = solved(0, world);
  EXPECT_TRUE(shared == solved(0, Communicator()));
  for (const std::vector<double>& weights : {shared, solved(100'000, Communicator())}) {
    for (std::size_t a = 0; a < weights.size(); a += 7) {
      const Index at = mixed.layout.positions[a];
      double kriged = diagonal[at] * weights[at];
      for (std::size_t b = 0; b < weights.size(); ++b)
        kriged += weights[mixed.layout.positions[b]] * mixed.covariance(mixed.data[b], mixed.data[a]);
      ASSERT_NEAR(kriged, residuals[at], 2e-4);
    }
  }
}

TEST(ParallelKrigingSystem, GivesNothingWhenTheIterationsRunOut) {
  const Communicator world(MPI_COMM_WORLD);
  const Range own = share_of(6, world.rank(), world.size());
  const auto scaled = [own](double power) {
    return [own, power](std::span<const double> all) {
      std::vector<double> rows;
      for (Index n = own.first; n < own.end(); ++n)
        rows.push_back(std::pow(static_cast<double>(n + 1), power) * all[n]);
      return rows;
    };
  };
  const std::vector<double> known = {1, 2, 3, 4, 5, 6};
  EXPECT_THAT(solve_by_conjugate_gradients({scaled(1), scaled(0), 1e-9, 2}, known, world), IsEmpty());
  EXPECT_THAT(solve_by_conjugate_gradients({scaled(1), scaled(-1), 1e-9, 2}, known, world),
              AllOf(testing::SizeIs(6), testing::Each(testing::DoubleNear(1, 1e-9))));
}

// Trajectories are chaotic, so they are compared over a few windows, each pair from one state. A reflection that
// the windows missed would part them.
TEST(WindowedDynamics, FollowsThePlainTrajectory) {
  const MixedData mixed(24);
  const std::vector<double> truth = mixed.prior.draw(RandomStream(1));
  LinearConstraints constraints;
  for (const double value : truth) {
    const Bounds outer = value > 0 ? Bounds{0.8, infinity} : Bounds{-infinity, -0.4};
    constraints.bounds.push_back(value > -0.4 && value <= 0.8 ? Bounds{-0.4, 0.8} : outer);
  }
  const CovarianceByLevel by_level(mixed.prior);
  WindowedDynamics windowed(by_level, constraints.bounds);
  PlainDynamics plain(mixed.prior, constraints);
  GaussianState state{truth, std::vector<double>(truth.size()), std::vector<double>(truth.size())};
  std::array<TrajectoryRecord, 2> records;
  constexpr int pairs = 100;
  int parted = 0;
  for (int n = 0; n < pairs; ++n) {
    const RandomStream stream = RandomStream(2).child(n);
    GaussianState other = state;
    ASSERT_TRUE(hmc_trajectory(plain, {0.25, well_nugget, 1e6}, mixed.prior.draw(stream), stream, state, records[0]));
    ASSERT_TRUE(
        hmc_trajectory(windowed, {0.25, well_nugget, 1e6}, mixed.prior.draw(stream), stream, other, records[1]));
    double worst = 0;
    for (std::size_t i = 0; i < truth.size(); ++i)
      worst =
          std::max({worst, std::abs(state.values[i] - other.values[i]), std::abs(state.weights[i] - other.weights[i])});
    parted += worst > 1e-4 ? 1 : 0;
  }
  RecordProperty("parted", parted);
  RecordProperty("reflections", static_cast<int>(records[0].reflections));
  EXPECT_LT(windowed.tuning().length, 0.2) << "more than one window";
  EXPECT_LT(parted, 1e-3 * static_cast<double>(records[0].reflections));
  EXPECT_NEAR(records[1].reflections, records[0].reflections, 1e-3 * static_cast<double>(records[0].reflections));
  EXPECT_NEAR(records[1].work, records[0].work, 2e-3 * static_cast<double>(records[0].reflections));
}

// Unit innovations give the columns of the factor, and unit sums those of the matrix.
TEST(Autoregression, FactorsAndAppliesItsCorrelationMatrix) {
  constexpr Index levels = 40;
  for (const CorrelationFunction shape :
       {CorrelationFunction{CorrelationType::exponential}, {CorrelationType::matern, 1.5}}) {
    for (const double scale : {0.01, 0.4, 3.0, 900.0}) {
      const Structure structure{{}, shape, {1, 1, scale}};
      const Autoregression vertical = Autoregression::of(structure, Grid{{1, 1, levels}}).value();
      Matrix<double> factor(levels, levels);
      Matrix<double> state(vertical.order(), levels);
      Matrix<float> sums(levels + 2, levels);
      for (Index k = 0; k < levels; ++k) {
        factor(k, k) = sums(k, k) = 1;
        vertical.step(k, 1, &factor(k, 0), state.view());
        std::ranges::copy(state.row(0), factor.row(k).begin());
      }
      Matrix<float> applied(levels, levels);
      vertical.add_correlated(sums.view(), applied.view());
      for (Index n = 0; n < levels * levels; ++n) {
        const auto [k, l] = std::div(n, levels);
        const double expected = structure.vertical_at(static_cast<double>(k - l));
        ASSERT_NEAR(std::inner_product(factor.row(k).begin(), factor.row(k).end(), &factor(l, 0), 0.0), expected, 1e-9);
        ASSERT_NEAR(applied(k, l), expected, 1e-5);
      }
    }
  }
}

// The taller grid is past the size at which Markov components are made for the whole grid.
TEST(GaussianField, HasTheCovarianceOfNestedMarkovStructures) {
  const CorrelationFunction rough{CorrelationType::exponential};
  LatentModel model;
  model.add_field({{rough, rough, {0.7, 0.7, 0.5}, 0, 0, 0.3},
                   {{}, {CorrelationType::matern, 1.5}, {5, 2, 2}, 0.6, 0, 0.4},
                   {rough, rough, {9, 9, 4}, 0, 0, 0.3}});
  for (const Index rows : {30, 260}) {
    const Grid grid{{16, rows, 6}};
    GaussianField field(model, grid);
    Log log;
    field.prepare(log);
    EXPECT_THAT(log.warnings(), testing::IsEmpty());
    const Tile tile = Tiling(grid)[0];
    const std::vector<std::array<Index, 3>> lags = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {3, 2, 0},
                                                    {2, 1, 2}, {0, 0, 5}, {15, 0, 0}, {0, 9, 1}};
    std::vector<Mean> products(lags.size());
    std::vector<float> values(grid.nz() * tile.columns());
    for (int number = 0; number < 500; ++number) {
      field.evaluate(field.draw({}, RandomStream(number)), tile, values);
      for (std::size_t n = 0; n < lags.size(); ++n) {
        const auto [i, j, k] = lags[n];
        Mean product;
        for (Index c = 0; c < tile.columns(); ++c) {
          const Column there{tile.column(c).i + i, tile.column(c).j + j};
          if (tile.holds(there)) product.add(values[c] * values[k * tile.columns() + tile.offset(there)]);
        }
        products[n].add(product.value());
      }
    }
    for (std::size_t n = 0; n < lags.size(); ++n) {
      const Point lag = {static_cast<double>(lags[n][0]), static_cast<double>(lags[n][1]),
                         static_cast<double>(lags[n][2])};
      EXPECT_NEAR(products[n].value(), model.covariance(0, 0, lag), 4 * products[n].error()) << rows << ", " << n;
    }
  }
}

}  // namespace
}  // namespace cyclothem
