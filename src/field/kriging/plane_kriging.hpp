#pragma once

#include <span>
#include <vector>

#include "field/spectral/lattice_spectrum.hpp"
#include "grid/tiling.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {

/// Simple kriging in the plane, in dual form, of many planes that are known at the same sites. A site is a column seen
/// through a view, and is numbered view · columns + column.
class PlaneKriging {
 public:
  PlaneKriging(const Structure& structure, const Grid& grid, std::span<const Shift> views,
               std::span<const Column> columns);

  static double memory(const Grid& grid, Index views, Index columns);

  /// The correlation among the sites.
  [[nodiscard]] const Matrix<double>& correlation() const { return correlation_; }
  [[nodiscard]] const Cholesky& factor() const { return factor_; }

  /// Adds to planes[plane, column of the tile] the interpolation with dual weights [plane, site].
  void add_on_tile(const Matrix<double>& weights, const Tile& tile, Index view, Matrix<float>& planes);

 private:
  void sum_on(const Matrix<double>& weights, const Tile& tile, Index view);

  Structure structure_;
  Grid grid_;
  std::vector<Shift> views_;
  std::vector<Column> columns_;
  Matrix<double> correlation_;
  Cholesky factor_;
  std::vector<Matrix<double>> by_lag_;  ///< For each pair of views, made when first needed.
  Matrix<double> to_tile_;
  Matrix<double> sums_;
};

}  // namespace cyclothem
