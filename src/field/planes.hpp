#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "field/harmonics.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// Independent draws of one field in the plane, evaluated on any tile by two matrix products. Plane p takes its noise
/// from child p of the stream, so ranks need not communicate.
class Planes {
 public:
  Planes(const LatticeSpectrum& spectrum, const Grid& grid);

  /// An estimate of the bytes held, made before the work of construction.
  static double memory(const LatticeSpectrum& spectrum, const Grid& grid, Index count);

  [[nodiscard]] const Harmonics& harmonics() const { return harmonics_; }

  void draw(const RandomStream& stream, Index count);

  /// [plane, column of the tile]. Tiles are quickest in the order of the Tiling.
  void on_tile(const Tile& tile, Index view, Matrix<float>& values);

  /// [plane, view · columns.size() + column], for columns ordered by y.
  void at_columns(std::span<const Column> columns, Matrix<double>& values);

 private:
  /// Sums over the y frequencies at the rows of `table`, and hands each plane's [row, x frequency] to `take`.
  template <class Take>
  void sum_over_y(MatrixView<const float> table, Take take);

  /// The half-summed planes of the strip of tiles that holds a row, [plane · rows + row, x frequency].
  const Matrix<float>& strip_at(Index row, Index view);

  Harmonics harmonics_;
  Index count_ = 0;
  Index strip_rows_;
  Index band_rows_;  ///< Several strips are summed at once, so that amplitudes are drawn less often.
  Matrix<float> table_x_;
  Matrix<float> table_y_;

  RandomStream stream_;
  Index band_ = -1;
  std::vector<Matrix<float>> strips_;
  std::vector<float> noise_;
  Matrix<float> amplitudes_;
  Matrix<float> sums_;
};

}  // namespace cyclothem
