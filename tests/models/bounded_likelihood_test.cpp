// The likelihood of bounded cells against closed forms, its blocks, and the structures that it recovers.

#include <algorithm>
#include <cmath>
#include <complex>
#include <set>
#include <vector>

#include "core/special.hpp"
#include "models/plurigaussian/fit/log_blocks.hpp"
#include "models/plurigaussian/fit/nested_structures.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

constexpr CorrelationFunction exponential_shape{CorrelationType::exponential};
const Grid unit_cells{{200, 200, 200}, {}, {1, 1, 1}};

LikelihoodExpansion settled_expansion(const std::vector<BoundedCell>& cells, const Covariance& covariance) {
  BoundedLikelihood likelihood(cells, unit_cells);
  LikelihoodExpansion expansion(covariance);
  for (int step = 0; step < 30; ++step) likelihood.add_to(expansion = LikelihoodExpansion(covariance));
  return expansion;
}

// Three values are all positive with the probability 1/8 + Σ asin ρ / 4π. A negative one turns its correlations' signs.
TEST(BoundedLikelihood, HasTheSlopesOfATrivariateOrthant) {
  const std::vector<BoundedCell> cells = {
      {{0, 0}, 0, {0, infinity}}, {{0, 0}, 1, {0, infinity}}, {{3, 4}, 1, {-infinity, 0}}};
  const auto exact = [](double length, double height) {
    const double across = std::exp(-5 / length);
    const double up = std::exp(-1 / height);
    return std::log(0.125 + (std::asin(up) - std::asin(across) - std::asin(across * up)) / (4 * pi));
  };
  const LikelihoodExpansion expansion = settled_expansion(cells, {{exponential_shape, exponential_shape, {6, 6, 1}}});
  const double step = std::exp(1e-5);
  EXPECT_NEAR(expansion.score[0], (exact(6 * step, 1) - exact(6, 1)) / 1e-5, 0.02);
  EXPECT_NEAR(expansion.score[1], (exact(6, step) - exact(6, 1)) / 1e-5, 0.02);
}

// Narrow bounds are measurements, with the variance of 0.01 that blurs every bound.
TEST(BoundedLikelihood, IsAGaussianDensityUnderNarrowBounds) {
  const std::vector<Point> points = {{0, 0, 0}, {0, 0, 2}, {3, 4, 1}, {9, 2, 2}};
  const Eigen::Vector4d values(0.5, 1.2, -0.4, 0.3);
  std::vector<BoundedCell> cells(4);
  for (int n = 0; n < 4; ++n) {
    cells[n] = {{std::lround(points[n][0]), std::lround(points[n][1])},
                std::lround(points[n][2]),
                {values[n] - 1e-3, values[n] + 1e-3}};
  }
  const auto log_density = [&](const Covariance& covariance) {
    Eigen::Matrix4d matrix = 0.01 * Eigen::Matrix4d::Identity();
    for (int n = 0; n < 16; ++n) {
      const Point& a = points[n / 4];
      const Point& b = points[n % 4];
      matrix(n / 4, n % 4) += covariance_at(covariance, {a[0] - b[0], a[1] - b[1], a[2] - b[2]});
    }
    const Eigen::LLT<Eigen::Matrix4d> factor(matrix);
    return -values.dot(factor.solve(values)) / 2 - std::log(factor.matrixLLT().diagonal().prod());
  };
  const Covariance about = {{exponential_shape, exponential_shape, {4, 4, 1}, 0, 0, 0.4},
                            {{CorrelationType::matern, 1.5}, exponential_shape, {9, 5, 3}, 0.4, 0, 0.6}};
  const LikelihoodExpansion expansion = settled_expansion(cells, about);
  for (int argument = 0; argument < 10; ++argument) {
    Covariance moved = about;
    Structure& one = moved[argument / 5];
    if (argument % 5 < 3) one.scale[argument % 5] *= 1.0001;
    if (argument % 5 == 3) one.angle += 0.0001;
    if (argument % 5 == 4) one.variance += 0.0001;
    EXPECT_NEAR(expansion(moved), log_density(moved) - log_density(about), 1e-7) << argument;
  }
}

std::vector<BoundedCell> free_logs(Index side, Index levels) {
  std::vector<BoundedCell> cells(side * side * levels);
  for (Index n = 0; n < std::ssize(cells); ++n) cells[n] = {{n / levels % side, n / levels / side}, n % levels};
  return cells;
}

TEST(LogBlocks, HoldEachCellOnceAndSetManyWellsSideBySide) {
  std::set<std::array<Index, 3>> places;
  for (const std::vector<BoundedCell>& block : blocks_of_logs(free_logs(5, 160), 10)) {
    EXPECT_LE(block.size(), 500);
    Index wells = 0;
    for (std::size_t n = 0; n < block.size(); ++n) {
      wells += n == 0 || block[n].column != block[n - 1].column ? 1 : 0;
      EXPECT_TRUE(places.insert({block[n].column.i, block[n].column.j, block[n].k}).second);
    }
    EXPECT_THAT(wells, AllOf(testing::Ge(12), testing::Le(25)));
  }
  EXPECT_EQ(places.size(), 4000);
  EXPECT_THAT(blocks_of_logs({}, 1), testing::IsEmpty());
}

TEST(LogBlocks, AreFewAndKeepThreeCellsOfABedAtAllDepths) {
  const auto blocks = blocks_of_logs(free_logs(20, 200), 6);
  EXPECT_EQ(blocks.size(), 16);
  std::set<Index> levels;
  for (const std::vector<BoundedCell>& block : blocks) {
    for (const BoundedCell& cell : block) levels.insert(cell.k);
  }
  EXPECT_GT(levels.size(), 75);
  EXPECT_TRUE(std::ranges::all_of(levels, [](Index k) { return k % 2 == 0; }));
}

/// The fit to 36 logs of 100 cells, 10 apart, cut at 0.3 from a separable exponential field. Its vertical scale is 1.
NestedFit fit_to_lattice(double length, double width, double angle = 0) {
  constexpr Index wells = 36;
  const auto column_of = [](Index well) { return Column{well % 6 * 10, well / 6 * 10}; };
  Matrix<double> across(wells, wells);
  for (Index n = 0; n < wells * wells; ++n) {
    const Point lag = unit_cells.lag(column_of(n / wells), column_of(n % wells));
    const std::complex<double> turned = std::complex(lag[0], lag[1]) * std::polar(1.0, -angle);
    across.values()[n] = std::exp(-std::hypot(turned.real() / length, turned.imag() / width));
  }
  PlainGaussian plain(across);
  const double memory = std::exp(-1 / 4.0);
  Eigen::VectorXd level = plain.draw();
  std::vector<ThresholdedLog> logs(wells);
  std::vector<BoundedCell> cells;
  for (Index k = 0; k < 100; ++k) {
    level = memory * level + std::sqrt(1 - square(memory)) * plain.draw();
    for (Index well = 0; well < wells; ++well) {
      logs[well].column = column_of(well);
      logs[well].cells.push_back({k, 0.3, level[well] < 0.3});
      cells.push_back({column_of(well), k, level[well] < 0.3 ? Bounds{-infinity, 0.3} : Bounds{0.3, infinity}});
    }
  }
  LatentCorrelogram seen;
  const Grid grid{{60, 60, 100}, {}, {1, 1, 0.25}};
  seen.add(logs, grid);
  return fit_nested_structures(seen, cells, grid);
}

TEST(NestedStructures, RecoverNarrowAndWideBodies) {
  for (const double length : {8.0, 40.0}) {
    const NestedFit fit = fit_to_lattice(length, length);
    EXPECT_EQ(fit.covariance[0].vertical.type, CorrelationType::exponential);
    for (const double lag : {10.0, 20.0, 40.0})
      EXPECT_NEAR(covariance_at(fit.covariance, {lag, 0, 0}), std::exp(-lag / length), 0.1) << length << " " << lag;
    for (const double lag : {0.25, 1.0})
      EXPECT_NEAR(covariance_at(fit.covariance, {0, 0, lag}), std::exp(-lag), 0.06) << length << " " << lag;
    EXPECT_LT(fit.deviations[0], 0.25);
    for (const Structure& one : fit.covariance) EXPECT_EQ(one.scale[0], one.scale[1]);
  }
}

TEST(NestedStructures, RecoverTheAxesOfChannels) {
  for (const double angle : {0.5, -1.2}) {
    const NestedFit fit = fit_to_lattice(48, 12, angle);
    EXPECT_NEAR(fit.covariance.back().angle, angle, 0.15);
    const double east = 20 * std::cos(angle);
    const double north = 20 * std::sin(angle);
    EXPECT_NEAR(covariance_at(fit.covariance, {east, north, 0}), std::exp(-20 / 48.0), 0.1) << angle;
    EXPECT_NEAR(covariance_at(fit.covariance, {-north, east, 0}), std::exp(-20 / 12.0), 0.1) << angle;
  }
}

}  // namespace
}  // namespace cyclothem
