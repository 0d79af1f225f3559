#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "core/matrix.hpp"
#include "field/spectral/lattice_spectrum.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// Single precision cannot tell a correlation under this from 0 beside a variance of 1. Such ones are left out, which
/// saves work and keeps their products from being subnormal numbers, which are slow.
constexpr double faint_correlation = 1e-8;

inline float single_or_zero(double correlation) {
  return std::abs(correlation) < faint_correlation ? 0 : static_cast<float>(correlation);
}

/// A structure's lateral correlation among sites, plus a nugget. A *site* is a column seen through one of the shifts,
/// and is numbered view · columns + column.
Matrix<double> site_correlation(const Structure& structure, const Grid& grid, std::span<const Shift> views,
                                std::span<const Column> columns, double nugget);

/// The same at every lag that the grid has, plus an offset: [y, x], with lag 0 in the middle. T is float or double.
template <class T>
Matrix<T> lag_table(const Structure& structure, const Grid& grid, const Shift& offset = {});

/// Copies from such a table the correlation between a column and each column of a tile, row after row.
template <class T>
void copy_correlations(const Matrix<T>& table, const Column& from, const Tile& to, T* result) {
  for (Index j = 0; j < to.ny; ++j) {
    const T* row = &table(to.j + j - from.j + table.rows() / 2, to.i - from.i + table.columns() / 2);
    std::copy_n(row, to.nx, result + j * to.nx);
  }
}

}  // namespace cyclothem
