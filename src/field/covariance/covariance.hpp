#pragma once

#include <array>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

enum class CorrelationType { gaussian, exponential, stable, matern, spherical, cubic };

constexpr std::array<const char*, 6> correlation_names = {"gaussian", "exponential", "stable",
                                                          "matern",   "spherical",   "cubic"};

/// A correlation as a function of the distance d, measured in scales:
///
///     gaussian     exp(−d²)              matern     2^(1 − ν) / Γ(ν) · d^ν · K_ν(d)
///     exponential  exp(−d)               spherical  1 − 1.5 d + 0.5 d³, up to d = 1
///     stable       exp(−d^α)             cubic      1 − 7 d² + 8.75 d³ − 3.5 d⁵ + 0.75 d⁷, up to d = 1
struct CorrelationFunction {
  CorrelationType type = CorrelationType::gaussian;
  double parameter = 0;  ///< The exponent of `stable`, or the smoothness of `matern`.

  double operator()(double distance) const;

  [[nodiscard]] bool compact() const { return type == CorrelationType::spherical || type == CorrelationType::cubic; }

  /// Minus the second derivative at 0: the variance of a field's slope. Infinite for a shape whose fields have no
  /// slopes.
  [[nodiscard]] double curvature() const;

  /// The distance past which the correlation stays under `level`.
  [[nodiscard]] double reach(double level) const;

  /// Where the correlation falls to 0.05, or to 0 for a compact shape.
  [[nodiscard]] double range() const { return reach(0.05); }
};

/// One separable term of a covariance: variance · lateral(d) · vertical(|z| / scale) · cos(frequency · z), where d has
/// geometric anisotropy. The cosine is the hole effect of rhythmic beds.
struct Structure {
  CorrelationFunction lateral;
  CorrelationFunction vertical;
  Point scale{1, 1, 1};  ///< Along the first axis, across it, and vertically.
  double angle = 0;      ///< Of the first axis, in radians anticlockwise from east.
  double frequency = 0;  ///< Of the vertical cosine, in radians a unit of length.
  double variance = 1;

  /// In scales.
  [[nodiscard]] double lateral_distance(double east, double north) const;
  [[nodiscard]] double lateral_at(double east, double north) const;
  [[nodiscard]] double vertical_at(double up) const;

  /// Along a unit vector, for a variance of 1.
  [[nodiscard]] double slope_variance(const Point& direction) const;
};

/// Nested structures, which are summed.
using Covariance = std::vector<Structure>;

double covariance_at(const Covariance& covariance, const Point& lag);

/// A structure as a study writes it.
struct StructureSpec {
  CorrelationFunction lateral;
  CorrelationFunction vertical;
  Point lengths{1, 1, 1};
  bool lengths_are_ranges = false;
  double degrees = 0;
  bool degrees_are_azimuth = false;
  double frequency = 0;
  double variance = 1;
  bool lateral_is_auto = false;  ///< For the types; a number that is `auto` is NaN.
  bool vertical_is_auto = false;
  bool vertical_has_own_parameter = false;  ///< Else factors of one type share their exponent or smoothness.
};

using CovarianceSpec = std::vector<StructureSpec>;

/// Turns ranges into scales, and degrees into radians anticlockwise from east.
Covariance make_covariance(const CovarianceSpec& spec);

}  // namespace cyclothem
