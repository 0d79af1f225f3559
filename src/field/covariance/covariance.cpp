#include "field/covariance/covariance.hpp"

#include <cmath>

#include "core/special.hpp"

namespace cyclothem {
namespace {

double matern(double smoothness, double d) {
  if (std::isnan(smoothness)) return not_a_number;
  if (d > 700) return 0;  // exp(−d) underflows.
  if (d == 0) return 1;
  if (smoothness == 0.5) return std::exp(-d);
  if (smoothness == 1.5) return (1 + d) * std::exp(-d);
  if (smoothness == 2.5) return (1 + d + d * d / 3) * std::exp(-d);
  const double power = std::pow(d / 2, smoothness);
  return power < 1e-200 ? 1 : 2 * power * bessel_k(smoothness, d) / std::tgamma(smoothness);
}

}  // namespace

double CorrelationFunction::operator()(double distance) const {
  const double d = distance;
  if (std::isnan(d)) return d;
  switch (type) {
    case CorrelationType::gaussian:
      return std::exp(-d * d);
    case CorrelationType::exponential:
      return std::exp(-d);
    case CorrelationType::stable:
      return std::exp(-std::pow(d, parameter));
    case CorrelationType::matern:
      return matern(parameter, d);
    case CorrelationType::spherical:
      return d < 1 ? 1 - d * (1.5 - 0.5 * d * d) : 0;
    case CorrelationType::cubic:
      return d < 1 ? 1 - d * d * (7 - d * (8.75 - d * d * (3.5 - 0.75 * d * d))) : 0;
  }
  return 0;
}

double CorrelationFunction::curvature() const {
  if (type == CorrelationType::gaussian || (type == CorrelationType::stable && parameter == 2)) return 2;
  if (type == CorrelationType::matern && parameter > 1) return 1 / (2 * (parameter - 1));
  return type == CorrelationType::cubic ? 14 : infinity;
}

double CorrelationFunction::reach(double level) const {
  if (compact()) return 1;
  return std::exp(bisect(-50, 100, [&](double log_distance) { return (*this)(std::exp(log_distance)) < level; }));
}

double Structure::lateral_distance(double east, double north) const {
  const double along = east * std::cos(angle) + north * std::sin(angle);
  const double across = north * std::cos(angle) - east * std::sin(angle);
  return std::sqrt(square(along / scale[0]) + square(across / scale[1]));
}

double Structure::lateral_at(double east, double north) const { return lateral(lateral_distance(east, north)); }

double Structure::vertical_at(double up) const { return vertical(std::abs(up) / scale[2]) * std::cos(frequency * up); }

// The lateral and the vertical slope are independent. A factor counts only if the direction has a part along it, since
// its curvature may be infinite.
double Structure::slope_variance(const Point& direction) const {
  const auto [east, north, up] = direction;
  const double along = east * std::cos(angle) + north * std::sin(angle);
  const double across = north * std::cos(angle) - east * std::sin(angle);
  double sum = 0;
  if (east != 0 || north != 0) sum += lateral.curvature() * (square(along / scale[0]) + square(across / scale[1]));
  if (up != 0) sum += square(up) * (vertical.curvature() / square(scale[2]) + square(frequency));
  return sum;
}

double covariance_at(const Covariance& covariance, const Point& lag) {
  double sum = 0;
  for (const Structure& one : covariance)
    sum += one.variance * one.lateral_at(lag[0], lag[1]) * one.vertical_at(lag[2]);
  return sum;
}

Covariance make_covariance(const CovarianceSpec& spec) {
  Covariance covariance;
  for (const StructureSpec& one : spec) {
    Point scale = one.lengths;
    for (int axis = 0; axis < 3 && one.lengths_are_ranges; ++axis) {
      scale[axis] /= (axis < 2 ? one.lateral : one.vertical).range();
    }
    const double angle = (one.degrees_are_azimuth ? 90 - one.degrees : one.degrees) * pi / 180;
    covariance.push_back({one.lateral, one.vertical, scale, angle, one.frequency, one.variance});
  }
  return covariance;
}

}  // namespace cyclothem
