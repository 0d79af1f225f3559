#include "field/spectral/plane_transform.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

Matrix<float> harmonic_table(Index cells, const std::vector<double>& frequencies) {
  const Index n = std::ssize(frequencies);
  Matrix<float> table(cells, 2 * n);
  for (Index cell = 0; cell < cells; ++cell) {
    const double from_middle = static_cast<double>(2 * cell + 1 - cells) / 2;
    for (Index f = 0; f < n; ++f) {
      table(cell, f) = static_cast<float>(std::cos(frequencies[f] * from_middle));
      table(cell, n + f) = static_cast<float>(std::sin(frequencies[f] * from_middle));
    }
  }
  return table;
}

/// even + sign · odd
CYCLOTHEM_VECTORIZED void combine(const float* even, const float* odd, float sign, Index count, float* result) {
  for (Index i = 0; i < count; ++i) result[i] = even[i] + sign * odd[i];
}

/// A whole row from the even and odd parts of its first half.
CYCLOTHEM_VECTORIZED void unfold(const float* even, const float* odd, Index count, float* row) {
  for (Index i = 0; i < (count + 1) / 2; ++i) row[i] = even[i] + odd[i];
  for (Index i = 0; i < count / 2; ++i) row[count - 1 - i] = even[i] - odd[i];
}

}  // namespace

PlaneTransform::PlaneTransform(const Harmonics& harmonics, const Grid& grid)
    : table_x_(harmonic_table(grid.nx(), harmonics.frequencies(0))),
      table_y_(harmonic_table(grid.ny(), harmonics.frequencies(1))) {
  if (table_x_.columns() > many_harmonics) along_x_.emplace(harmonics.frequencies(0), grid.nx());
}

void PlaneTransform::sum_along_y(MatrixView<const float> table, const Matrix<float>& amplitudes,
                                 MatrixView<float> sums) {
  const Index kept = amplitudes.columns() / 2;
  const Index all = sums.columns / 2;
  if (table.rows < table_y_.rows() || kept < all || table.rows < 16) {
    for (const Index part : {0, 1})
      multiply(table, amplitudes.view().column_range(part * kept, kept), sums.column_range(part * all, kept));
    return;
  }
  const Index half = (table.rows + 1) / 2;
  const Index frequencies = table.columns / 2;
  for (const Index part : {0, 1}) {
    Matrix<float>& result = part == 0 ? even_ : odd_;
    result.reshape(half, sums.columns);
    multiply(table.row_range(0, half).column_range(part * frequencies, frequencies),
             amplitudes.view().row_range(part * frequencies, frequencies), result.view());
  }
  for (Index row = 0; row < table.rows; ++row) {
    const Index mirrored = std::min(row, table.rows - 1 - row);
    combine(&even_(mirrored, 0), &odd_(mirrored, 0), row < half ? 1 : -1, sums.columns, &sums(row, 0));
  }
}

void PlaneTransform::sum_along_x(MatrixView<float> rows) {
  if (along_x_) return along_x_->evaluate(rows);
  constexpr Index rows_at_once = 512;  // So that both parts stay in the cache.
  const Index half = (table_x_.rows() + 1) / 2;
  const Index frequencies = table_x_.columns() / 2;
  for (Index first = 0; first < rows.rows; first += rows_at_once) {
    const MatrixView<float> some = rows.row_range(first, std::min(rows_at_once, rows.rows - first));
    for (const Index part : {0, 1}) {
      Matrix<float>& result = part == 0 ? even_ : odd_;
      result.reshape(some.rows, half);
      multiply(some.column_range(part * frequencies, frequencies),
               table_x_.view().row_range(0, half).column_range(part * frequencies, frequencies), result.view(),
               {.transpose_b = true});
    }
    for (Index row = 0; row < some.rows; ++row) unfold(&even_(row, 0), &odd_(row, 0), table_x_.rows(), &some(row, 0));
  }
}

}  // namespace cyclothem
