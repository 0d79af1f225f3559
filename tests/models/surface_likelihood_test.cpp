#include "models/hierarchy/surface_likelihood.hpp"

#include <Eigen/Dense>
#include <cmath>
#include <vector>

#include "core/special.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Columns 10 m apart in the grid, under an exponential covariance with a scale of 40 m. None is weighted down.
double log_probability(const std::vector<Column>& columns, const std::vector<Bounds>& bounds) {
  std::vector<BoundedValue> values(columns.size());
  for (std::size_t n = 0; n < columns.size(); ++n) values[n] = {0, columns[n], 0, bounds[n]};
  const CorrelationFunction exponential{CorrelationType::exponential};
  return SurfaceLikelihood(values, {{20, 20, 1}, {}, {10, 10, 1}}, 1)(bounds,
                                                                      {{exponential, exponential, {40, 40, 1}}});
}

double correlation_between(const Column& one, const Column& other) {
  return std::exp(-std::hypot(one.i - other.i, one.j - other.j) / 4);
}

TEST(SurfaceLikelihood, IsTheNormalDensityOfManyContacts) {
  constexpr Index count = 40;
  constexpr double width = 0.01;
  std::vector<Column> columns(count);
  for (Index n = 0; n < count; ++n) columns[n] = {n * 7 % 20, n / 2};
  Eigen::MatrixXd covariance(count, count);
  for (Index n = 0; n < count * count; ++n) covariance(n) = correlation_between(columns[n % count], columns[n / count]);
  const Eigen::MatrixXd lower = covariance.llt().matrixL();
  Eigen::VectorXd noise(count);
  RandomStream(1).normals(std::span(noise.data(), count));
  const Eigen::VectorXd levels = lower * noise;
  std::vector<Bounds> bounds(count);
  for (Index n = 0; n < count; ++n) bounds[n] = {levels[n] - width / 2, levels[n] + width / 2};
  const double density = -noise.squaredNorm() / 2 - lower.diagonal().array().log().sum() - count * std::log(2 * pi) / 2;
  EXPECT_NEAR(log_probability(columns, bounds), density + count * std::log(width), 0.5);
}

TEST(SurfaceLikelihood, IsSheppardsOrthantProbabilityForWellsThatStopAboveTheTop) {
  const std::vector<Column> columns = {{0, 0}, {1, 0}, {0, 3}};
  double angles = 0;
  for (std::size_t n = 0; n < 3; ++n) angles += std::asin(correlation_between(columns[n], columns[(n + 1) % 3]));
  EXPECT_NEAR(std::exp(log_probability(columns, std::vector(3, Bounds{-infinity, 0}))), 0.125 + angles / (4 * pi),
              0.01);
}

}  // namespace
}  // namespace cyclothem
