#include "linalg/whitening.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

/// So many rows take what all others give them by one matrix product. From 8 to 16 the time is the same.
constexpr Index rows_in_panel = 8;

/// Cholesky's steps among the rows of a panel that begins on the diagonal. No kriging variance is under the nugget, so
/// rounding alone could take a pivot far below it.
CYCLOTHEM_VECTORIZED void factor_panel(MatrixView<float> panel, float nugget) {
  for (Index row = 0; row < panel.rows; ++row) {
    float* __restrict own = &panel(row, 0);
    for (Index earlier = 0; earlier < row; ++earlier) {
      const float* other = &panel(earlier, 0);
      const float factor = other[row];
#pragma omp simd
      for (Index n = row; n < panel.columns; ++n) own[n] -= factor * other[n];
    }
    own[row] = std::max(own[row] + nugget, nugget / 2);
    const float per_deviation = 1 / std::sqrt(own[row]);
#pragma omp simd
    for (Index n = row; n < panel.columns; ++n) own[n] *= per_deviation;
  }
}

CYCLOTHEM_VECTORIZED void substitute_in_panel(MatrixView<const float> upper, MatrixView<float> sides) {
  for (Index row = sides.rows - 1; row >= 0; --row) {
    float* __restrict own = &sides(row, 0);
    for (Index later = row + 1; later < sides.rows; ++later) {
      const float factor = upper(row, later);
#pragma omp simd
      for (Index n = 0; n < sides.columns; ++n) own[n] -= factor * sides(later, n);
    }
    const float per_diagonal = 1 / upper(row, row);
#pragma omp simd
    for (Index n = 0; n < sides.columns; ++n) own[n] *= per_diagonal;
  }
}

}  // namespace

// Left-looking by panels (Golub and Van Loan, "Matrix Computations", section 4.2).
Matrix<float> whitening_weights(Matrix<float>& covariance, float nugget, Index count) {
  const Index size = covariance.rows();
  const MatrixView<float> upper = covariance.view();
  for (Index first = 0; first < size; first += rows_in_panel) {
    const Index rows = std::min(rows_in_panel, size - first);
    const MatrixView<float> right = upper.column_range(first, size - first);
    const MatrixView<float> above = right.row_range(0, first);
    const MatrixView<float> panel = right.row_range(first, rows);
    if (first > 0) multiply(above.column_range(0, rows), above, panel, {.transpose_a = true, .scale = -1, .add = true});
    factor_panel(panel, nugget);
  }
  Matrix<float> weights(size, count);
  for (Index n = 0; n < count; ++n) weights(size - count + n, n) = 1;
  for (Index end = size; end > 0; end -= rows_in_panel) {
    const Index first = std::max<Index>(end - rows_in_panel, 0);
    const MatrixView<float> panel = upper.row_range(first, end - first);
    const MatrixView<float> sides = weights.view().row_range(first, end - first);
    if (end < size) {
      multiply(panel.column_range(end, size - end), weights.view().row_range(end, size - end), sides,
               {.scale = -1, .add = true});
    }
    substitute_in_panel(panel.column_range(first, end - first), sides);
  }
  return weights;
}

}  // namespace cyclothem
