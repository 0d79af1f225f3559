#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "models/sequence/layer_covariance.hpp"
#include "models/sequence/well_beds.hpp"

namespace cyclothem {

/// A layer's correlation among the wells, with the small nugget that kriging adds.
Matrix<double> well_correlation(std::span<const WellBeds> wells, const Grid& grid, const LayerCovariance& covariance);

/// That matrix, in the form that a cache keeps.
struct WellCorrelation {
  WellCorrelation(std::span<const WellBeds> wells, const Grid& grid, const LayerCovariance& covariance)
      : values(well_correlation(wells, grid, covariance)) {}

  [[nodiscard]] double memory() const { return 8 * static_cast<double>(values.values().size()) + 200; }

  Matrix<double> values;
};

/// The normal law of one latent value, given those of its layer at the other wells.
struct ConditionalLaw {
  double mean = 0;
  double deviation = 1;
};

/// The inverse of a correlation matrix. With it, one value's law given all others costs one row.
class Precision {
 public:
  Precision(std::span<const WellBeds> wells, const Grid& grid, const LayerCovariance& covariance);

  [[nodiscard]] double memory() const { return 8 * static_cast<double>(inverse_.values().size()) + 200; }
  [[nodiscard]] std::span<const double> row(Index well) const { return inverse_.row(well); }
  /// Of the correlation.
  [[nodiscard]] double log_determinant() const { return log_determinant_; }

  /// The standard deviation of a well's value given the others, 1 / √Q(i, i).
  [[nodiscard]] double deviation(Index well) const { return deviations_[well]; }

  /// For fields with a mean of 0. The conditional mean is W(i) − (Q·W)(i) / Q(i, i). Two layers cost little more than
  /// one.
  [[nodiscard]] std::array<ConditionalLaw, 2> given_others(Index well, std::span<const double> first,
                                                           std::span<const double> second) const;
  [[nodiscard]] ConditionalLaw given_others(Index well, std::span<const double> values) const {
    return given_others(well, values, values)[0];
  }

  /// Adds a multiple of one row to `sums`.
  void add_row(Index well, double factor, std::span<double> sums) const;

  using Products = std::array<std::array<double, 4>, 4>;
  /// The sum of VᵀQV over sets V of four vectors, which are consecutive rows.
  [[nodiscard]] Products products(const Matrix<double>& vectors) const;

 private:
  Matrix<double> inverse_;
  std::vector<double> deviations_;
  double log_determinant_ = 0;
};

}  // namespace cyclothem
