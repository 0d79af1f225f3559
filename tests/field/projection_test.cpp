#include <Eigen/Dense>
#include <set>

#include "field/field_projection.hpp"
#include "field/projection/feasible_set.hpp"
#include "linalg/updated_cholesky.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The variance that the manual gives the nugget at the wells.
constexpr double documented_nugget = 1e-4;

LatentModel smooth_linked_pair() {
  LatentModel model;
  model.add_field({{{}, {}, {30, 20, 0.5}, 0.4, 2}});
  model.add_field({{{}, {}, {25, 25, 0.4}}}, {{0, -0.7, {7, 0, 0.13}}});
  return model;
}

/// The first field is Markov.
LatentModel rough_independent_pair() {
  const CorrelationFunction rough{CorrelationType::exponential};
  LatentModel model;
  model.add_field({{rough, rough, {15, 15, 0.4}, 0, 0, 0.5}, {rough, rough, {90, 60, 2}, 0.5, 0, 0.5}});
  model.add_field({{rough, {}, {40, 40, 0.5}}});
  return model;
}

/// Two fields on a grid as plain vectors, by cell and then by field, with their covariance from the formula.
struct DenseFields {
  DenseFields(LatentModel latent, std::array<Index, 3> cells) : model(std::move(latent)) {
    grid.cells = cells;
    grid.spacing = {10, 10, 0.25};
    std::vector<Point> points(grid.size());
    for (Index n = 0; n < grid.size(); ++n)
      points[n] = {grid.centre(0, n % grid.nx()), grid.centre(1, n / grid.nx() % grid.ny()),
                   grid.centre(2, n / grid.columns())};
    prior.emplace(model.correlation(points));
  }

  [[nodiscard]] Index at(int field, const Column& column, Index k) const {
    return 2 * ((k * grid.ny() + column.j) * grid.nx() + column.i) + field;
  }

  template <class Visit>
  void for_each_on(const Tile& tile, Visit visit) const {
    for (Index n = 0; n < 2 * grid.nz() * tile.columns(); ++n)
      visit(n, at(static_cast<int>(n / tile.columns() / grid.nz()), tile.column(n % tile.columns()),
                  n / tile.columns() % grid.nz()));
  }

  /// Rounded as the program reads it.
  VectorXd draw() { return prior.value().draw().cast<float>().cast<double>(); }

  /// Bounds both fields in some columns by the third of the line in which a hidden draw lies.
  FieldObservations log(const std::vector<Column>& columns) {
    const VectorXd truth = draw();
    const std::array<Bounds, 3> thirds = {{{-infinity, -0.4}, {-0.4, 0.5}, {0.5, infinity}}};
    FieldObservations logs;
    for (const Column& column : columns) {
      for (Index n = 0; n < 2 * grid.nz(); ++n) {
        const auto field = static_cast<int>(n % 2);
        const double value = truth[at(field, column, n / 2)];
        logs.bounded.push_back({field, column, n / 2, thirds[(value > -0.4 ? 1 : 0) + (value > 0.5 ? 1 : 0)]});
      }
    }
    return logs;
  }

  /// What the program makes of the given fields.
  VectorXd corrected(FieldProjection& projection, const VectorXd& given, const Communicator& ranks = Communicator()) {
    size = projection.correct(
        [&](const Tile& tile, std::span<float> values) {
          for_each_on(tile, [&](Index n, Index place) { values[n] = static_cast<float>(given[place]); });
        },
        ranks);
    VectorXd result(given.size());
    const Tiling tiling(grid);
    for (Index number = 0; number < tiling.count(); ++number) {
      std::vector<float> values(2 * grid.nz() * tiling[number].columns());
      projection.evaluate(tiling[number], values);
      for_each_on(tiling[number], [&](Index n, Index place) { result[place] = values[n]; });
    }
    return result;
  }

  LatentModel model;
  Grid grid;
  std::optional<PlainGaussian> prior;
  CorrectionSize size;
};

/// The programme in its primal form, with the inverse of the covariance: nothing of the product's dual method.
struct PrimalProgramme {
  PrimalProgramme(const DenseFields& fields, const FieldObservations& logs) {
    for (const BoundedValue& datum : logs.bounded) places.push_back(fields.at(datum.field, datum.column, datum.k));
    to_all = fields.prior.value().covariance(Eigen::all, places);
    for (Index n = 0; n < to_all.cols(); ++n) to_all(places[n], n) += documented_nugget;
    precision = MatrixXd(to_all(places, Eigen::all)).inverse();
  }

  /// The change at the data that is shortest with `sides` · change <= `room`, by the alternating direction method of
  /// multipliers (Boyd et al., 2011).
  [[nodiscard]] VectorXd solve(const MatrixXd& sides, const VectorXd& room) const {
    constexpr double penalty = 10;
    const MatrixXd step = penalty * (precision + penalty * sides.transpose() * sides).inverse() * sides.transpose();
    const MatrixXd at_sides = sides * step;
    VectorXd held = VectorXd::Zero(room.size());
    VectorXd dual = held;
    for (double residual = 1; residual > 1e-8;) {
      const VectorXd free = at_sides * (held - dual) + dual;
      const VectorXd next = free.cwiseMin(room);
      residual = std::max((next - held).norm(), (free - next - dual).norm());
      dual = free - (held = next);
    }
    return step * (held - dual);
  }

  [[nodiscard]] VectorXd solve_bounds(const FieldObservations& logs, const VectorXd& given) const {
    const Index count = std::ssize(places);
    MatrixXd sides(2 * count, count);
    sides << MatrixXd::Identity(count, count), -MatrixXd::Identity(count, count);
    VectorXd room(2 * count);
    for (Index n = 0; n < count; ++n) {
      room[n] = logs.bounded[n].bounds.upper - correction_margin - given[places[n]];
      room[count + n] = given[places[n]] - logs.bounded[n].bounds.lower - correction_margin;
    }
    return solve(sides, room);
  }

  [[nodiscard]] double distance(const VectorXd& change) const { return std::sqrt(change.dot(precision * change)); }
  [[nodiscard]] VectorXd spread(const VectorXd& change) const { return to_all * (precision * change); }

  std::vector<Index> places;
  MatrixXd to_all;
  MatrixXd precision;
};

TEST(UpdatedCholesky, SolvesAsAFreshFactorAfterRowsComeAndGo) {
  PlainGaussian source(Matrix<double>(1, 1, 1.0));
  const MatrixXd root = source.noise(Index{12} * 20).reshaped(12, 20);
  const MatrixXd whole = root * root.transpose();
  UpdatedCholesky factor(1e-13);
  std::vector<Index> rows;
  for (Index next = 0; next < whole.rows(); ++next) {
    rows.push_back(next);
    const VectorXd row = whole(rows, next);
    factor.append({row.begin(), row.end()});
    if (next % 3 == 2) {
      const Index position = next * 7 % std::ssize(rows);
      factor.remove(position);
      rows.erase(rows.begin() + position);
    }
    const VectorXd right = source.noise(factor.size());
    VectorXd solution = right;
    factor.solve({solution.data(), rows.size()});
    EXPECT_LT((whole(rows, rows) * solution - right).norm(), 1e-10);
  }
}

// Groups of 12 values hold one well each, and neighbouring wells then take many sweeps and a merger.
TEST(FieldProjection, GivesTheSolutionOfThePrimalProgrammeInEveryCell) {
  for (const LatentModel& model : {smooth_linked_pair(), rough_independent_pair()}) {
    DenseFields fields(model, {6, 2, 8});
    const FieldObservations logs = fields.log({{0, 0}, {1, 0}, {4, 1}});
    const PrimalProgramme primal(fields, logs);
    for (int trial = 0; trial < 6; ++trial) {
      FieldProjection projection(model, fields.grid, logs, RandomStream(1), trial % 2 == 0 ? 2048 : 12);
      const VectorXd given = fields.draw();
      const VectorXd change = primal.solve_bounds(logs, given);
      const VectorXd result = fields.corrected(projection, given);
      EXPECT_LT((result - given - primal.spread(change)).cwiseAbs().maxCoeff(), 5e-3);
      EXPECT_NEAR(fields.size.distance, primal.distance(change), 2e-3 * primal.distance(change));
      EXPECT_NEAR(fields.size.largest_change, change.cwiseAbs().maxCoeff(), 2e-3);
      std::set<Index> missed;
      for (std::size_t n = 0; n < logs.bounded.size(); ++n) {
        EXPECT_TRUE(inside({logs.bounded[n].bounds}, &result[primal.places[n]]));
        if (!inside({logs.bounded[n].bounds}, &given[primal.places[n]])) missed.insert(primal.places[n] / 2);
      }
      EXPECT_EQ(fields.size.missed_cells, std::ssize(missed));

      EXPECT_TRUE(fields.corrected(projection, result) == result);
      EXPECT_EQ(fields.size.distance, 0);
    }
  }
}

/// The shortest distance with each logged pair in the cell of one node, whose sides come from all the other nodes.
double distance_into_cells(const PrimalProgramme& primal, const VectorXd& given, const std::vector<VoronoiNode>& nodes,
                           const std::vector<int>& chosen) {
  const Index others = std::ssize(nodes) - 1;
  MatrixXd sides = MatrixXd::Zero(std::ssize(chosen) * others, 2 * std::ssize(chosen));
  VectorXd room(sides.rows());
  for (Index row = 0; row < sides.rows(); ++row) {
    const Index cell = row / others;
    const Eigen::Vector2d own(nodes[chosen[cell]].at.data());
    const Eigen::Vector2d other(nodes[(chosen[cell] + 1 + row % others) % nodes.size()].at.data());
    const Eigen::Vector2d place(given[primal.places[2 * cell]], given[primal.places[2 * cell + 1]]);
    const Eigen::Vector2d normal = (other - own).normalized();
    sides.block<1, 2>(row, 2 * cell) = normal;
    room[row] = normal.dot((own + other) / 2 - place) - correction_margin;
  }
  return primal.distance(primal.solve(sides, room));
}

/// Three cells of one well, logged as the facies 0, 0 and 1 of a map.
FieldObservations logged_on(const VoronoiMap& map) {
  FieldObservations logs;
  for (int n = 0; n < 6; ++n) logs.bounded.push_back({n % 2, {0, 0}, n / 2, {}, n / 4, 0, &map});
  return logs;
}

// Each facies is a half-plane that is cut in two, so the local minimum must be the least of all eight choices.
TEST(FieldProjection, PassesBetweenTheVoronoiCellsOfOneFacies) {
  const VoronoiMap map({{{-1, -1}, 0}, {{-1, 1.4}, 0}, {{1.2, -1}, 1}, {{1.2, 1.4}, 1}});
  DenseFields fields(smooth_linked_pair(), {2, 1, 3});
  const FieldObservations logs = logged_on(map);
  const PrimalProgramme primal(fields, logs);
  FieldProjection projection(fields.model, fields.grid, logs, RandomStream(1));
  int improved = 0;
  for (int trial = 0; trial < 30; ++trial) {
    const VectorXd given = fields.draw();
    fields.corrected(projection, given);
    double least = infinity;
    for (int n = 0; n < 8; ++n)
      least = std::min(least, distance_into_cells(primal, given, map.nodes(), {n % 2, n / 2 % 2, 2 + n / 4}));
    EXPECT_NEAR(fields.size.distance, least, 0.02);
    const auto upper = [&](Index cell) { return given[primal.places[2 * cell + 1]] > 0.2 ? 1 : 0; };
    improved +=
        distance_into_cells(primal, given, map.nodes(), {upper(0), upper(1), 2 + upper(2)}) > least + 0.05 ? 1 : 0;
  }
  EXPECT_GT(improved, 0) << "no trial needed to leave its nearest cell";
}

// Facies 0 has two islands, whose edges lie at -1 and 1.5. A bed whose cells are nearest to different ones is torn, and
// may do better in one of them.
TEST(FieldProjection, TakesTheNearestIslandsOrAShorterWayToOne) {
  const VoronoiMap map({{{-2, 0}, 0}, {{0, 0}, 1}, {{3, 0}, 0}});
  DenseFields fields(smooth_linked_pair(), {2, 1, 3});
  const FieldObservations logs = logged_on(map);
  const PrimalProgramme primal(fields, logs);
  FieldProjection projection(fields.model, fields.grid, logs, RandomStream(1));
  int mended = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const VectorXd given = fields.draw();
    const VectorXd result = fields.corrected(projection, given);
    const auto distance = [&](int lower, int upper) {
      return distance_into_cells(primal, given, map.nodes(), {lower, upper, 1});
    };
    const auto taken = [&](Index cell) {
      return map.nearest({result[primal.places[2 * cell]], result[primal.places[2 * cell + 1]]});
    };
    ASSERT_TRUE(taken(0) != 1 && taken(1) != 1 && taken(2) == 1);
    EXPECT_NEAR(fields.size.distance, distance(taken(0), taken(1)), 0.01);
    const auto nearest = [&](Index cell) { return given[primal.places[2 * cell]] < 0.25 ? 0 : 2; };
    const double by_nearest = distance(nearest(0), nearest(1));
    EXPECT_LT(fields.size.distance, by_nearest + 0.01);
    if (nearest(0) == nearest(1)) continue;
    EXPECT_LT(fields.size.distance, std::min(distance(0, 0), distance(2, 2)) + 0.01);
    mended += fields.size.distance < by_nearest - 0.1 ? 1 : 0;
  }
  EXPECT_GT(mended, 5);
}

// Of the four quadrants, the first cell's log forbids one, and the second's only doubts it.
TEST(FieldProjection, HoldsSoftCellsOnlyToWhatTheirLogsRuleOut) {
  const auto all_but_upper_right = [](double weight) {
    const auto piece = [](Bounds first, Bounds second, double own) {
      return PiecewiseLikelihood::Piece{{{first, second}, only_facies(0)}, own};
    };
    return std::make_shared<const PiecewiseLikelihood>(
        std::vector{piece({-infinity, -0.3}, {}, 1), piece({-0.3, infinity}, {-infinity, -0.6}, 0.5),
                    piece({-0.3, infinity}, {-0.6, infinity}, weight)},
        nullptr);
  };
  FieldObservations logs{.soft = {{0, all_but_upper_right(0)}, {2, all_but_upper_right(0.01)}}};
  for (int n = 0; n < 4; ++n) logs.bounded.push_back({n % 2, {0, 0}, n / 2});
  DenseFields fields(rough_independent_pair(), {2, 1, 3});
  FieldProjection projection(fields.model, fields.grid, logs, RandomStream(1));
  int corrected = 0;
  for (int trial = 0; trial < 40; ++trial) {
    const VectorXd given = fields.draw();
    const VectorXd result = fields.corrected(projection, given);
    // One value of an independent field moves to the nearer edge, and the others follow by simple kriging.
    const Eigen::Vector2d beyond(given[0] + 0.3, given[1] + 0.6);
    Index field = 0;
    const double step = beyond.minCoeff(&field) > 0 ? beyond[field] + correction_margin : 0;
    EXPECT_LT((result - given + step * fields.prior.value().covariance.col(field)).cwiseAbs().maxCoeff(), 1e-3);
    corrected += step > 0 ? 1 : 0;
  }
  EXPECT_GT(corrected, 5);
}

TEST(FieldProjection, FindsDrawsOfThePriorPlausibleAndStretchedOnesNot) {
  DenseFields fields(smooth_linked_pair(), {5, 1, 20});
  const FieldObservations logs = fields.log({{0, 0}, {4, 0}});
  Mean distance;
  for (int trial = 0; trial < 100; ++trial) {
    FieldProjection projection(fields.model, fields.grid, logs, RandomStream(trial));
    const VectorXd given = fields.draw();
    fields.corrected(projection, given);
    EXPECT_FALSE(fields.size.implausible());
    distance.add(fields.size.distance - fields.size.unconditional_distance);
    fields.corrected(projection, 4 * given);
    EXPECT_TRUE(fields.size.implausible());
  }
  EXPECT_NEAR(distance.value(), 0, 4.5 * distance.error());
  EXPECT_LT(distance.variance(), 2);  // The bound that the warning rests on.
}

TEST(ParallelFieldProjection, GivesTheSameBitsOnAnyRanks) {
  for (const LatentModel& model : {smooth_linked_pair(), rough_independent_pair()}) {
    DenseFields fields(model, {1, 50, 3});
    ASSERT_EQ(Tiling(fields.grid).count(), 3);
    const FieldObservations logs = fields.log({{0, 2}, {0, 16}, {0, 17}, {0, 45}});
    const VectorXd given = fields.draw();
    FieldProjection alone(model, fields.grid, logs, RandomStream(1));
    FieldProjection shared(model, fields.grid, logs, RandomStream(1));
    const VectorXd expected = fields.corrected(alone, given);
    const CorrectionSize size = fields.size;
    EXPECT_GT(size.missed_cells, 0);
    EXPECT_TRUE(fields.corrected(shared, given, Communicator(MPI_COMM_WORLD)) == expected);
    EXPECT_EQ(fields.size.distance, size.distance);
    EXPECT_EQ(fields.size.unconditional_distance, size.unconditional_distance);
  }
}

}  // namespace
}  // namespace cyclothem
