#pragma once

#include <array>
#include <span>

#include "core/matrix.hpp"
#include "models/sequence/well_beds.hpp"

namespace cyclothem {

/// A layer's correlation among the wells, with the small nugget that kriging adds.
Matrix<double> well_correlation(std::span<const WellBeds> wells, const Grid& grid, double smoothness, double scale);

/// A normal law.
struct ConditionalLaw {
  double mean = 0;
  double deviation = 1;
};

/// The inverse of a correlation matrix. With it, one value's law given all others costs one row.
class Precision {
 public:
  Precision(std::span<const WellBeds> wells, const Grid& grid, double smoothness, double scale);

  [[nodiscard]] double memory() const { return 8 * static_cast<double>(inverse_.values().size()) + 200; }
  [[nodiscard]] std::span<const double> row(Index well) const { return inverse_.row(well); }
  /// Of the correlation.
  [[nodiscard]] double log_determinant() const { return log_determinant_; }

  [[nodiscard]] ConditionalLaw given_others(Index well, std::span<const double> values) const;

  using Products = std::array<std::array<double, 4>, 4>;
  /// The sum of VᵀQV over sets V of four vectors, which are consecutive rows.
  [[nodiscard]] Products products(const Matrix<double>& vectors) const;

 private:
  Matrix<double> inverse_;
  double log_determinant_ = 0;
};

}  // namespace cyclothem
