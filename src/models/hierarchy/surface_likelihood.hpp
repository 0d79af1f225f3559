#pragma once

#include <span>
#include <vector>

#include "field/covariance/covariance.hpp"
#include "field/observations.hpp"

namespace cyclothem {

/// The probability that an isotropic Gaussian surface lies within bounds in all of some columns at once.
///
/// It is a product over the columns, each given the nearest earlier ones (Vecchia, 1988). Those count as measurements
/// with a normal error, such that each has the mean and variance that its own bounds left it (Mendell and Elston,
/// 1974). Contacts come first, since they are all but exact.
///
/// The terms of a tight group of columns are weighted down. Else a grid of probes about one shaft would set the slope
/// and the smoothness of the whole site.
class SurfaceLikelihood {
 public:
  /// Of the bounds, only whether they are contacts matters here. Columns within about `spacing` are a group.
  SurfaceLikelihood(std::span<const BoundedValue> columns, const Grid& grid, double spacing);

  /// Its logarithm, for each column's bounds in standard deviations.
  double operator()(std::span<const Bounds> standard, const Covariance& covariance) const;

 private:
  struct Step {
    std::vector<std::size_t> columns;  ///< The earlier ones, and last its own.
    std::vector<std::size_t> pairs;    ///< For the strict lower triangle among them: places in `distances_`.
    double weight = 1;
  };

  std::vector<Step> steps_;
  std::vector<double> distances_;
};

}  // namespace cyclothem
