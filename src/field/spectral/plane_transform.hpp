#pragma once

#include <optional>

#include "field/spectral/fourier_rows.hpp"
#include "field/spectral/harmonics.hpp"

namespace cyclothem {

/// From amplitudes W to a plane Y · W · Xᵀ, one axis at a time.
///
/// The harmonics' phases count from the grid's middle. Cosines are then even and sines odd, so where a product covers a
/// whole axis, half of it gives the other half.
class PlaneTransform {
 public:
  /// With more cosines and sines along x than this, a fast transform beats their product.
  static constexpr Index many_harmonics = 160;

  PlaneTransform(const Harmonics& harmonics, const Grid& grid);

  /// X and Y: [cell, the cosines and then the sines].
  [[nodiscard]] const Matrix<float>& table_x() const { return table_x_; }
  [[nodiscard]] const Matrix<float>& table_y() const { return table_y_; }

  /// sums = table · amplitudes, where the table has some ascending rows of Y. If the amplitudes leave out the higher
  /// frequencies along x, those of the sums are left alone.
  void sum_along_y(MatrixView<const float> table, const Matrix<float>& amplitudes, MatrixView<float> sums);

  /// Each row begins with such sums, and gets the values of all cells along x in their place. It must have room for
  /// both.
  void sum_along_x(MatrixView<float> rows);

 private:
  Matrix<float> table_x_;
  Matrix<float> table_y_;
  std::optional<FourierRows> along_x_;  ///< In place of the product, where the frequencies are many.
  Matrix<float> even_;
  Matrix<float> odd_;
};

}  // namespace cyclothem
