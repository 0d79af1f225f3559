#include "linalg/cholesky.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <stdexcept>
#include <utility>

#include "core/dispatch.hpp"

// LAPACK reads by columns, so its lower triangle is the upper one here. The last argument is Fortran's hidden length.
// NOLINTBEGIN(readability-identifier-naming): LAPACK's names.
extern "C" {
void dpotrf_(const char* triangle, const int* size, double* matrix, const int* stride, int* status, std::size_t);
void dpotrs_(const char* triangle, const int* size, const int* count, const double* factor, const int* stride,
             double* sides, const int* sides_stride, int* status, std::size_t);
void dtrtri_(const char* triangle, const char* diagonal, const int* size, double* matrix, const int* stride,
             int* status, std::size_t, std::size_t);
void dpbtrf_(const char* triangle, const int* size, const int* width, double* band, const int* stride, int* status,
             std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace cyclothem {
namespace {

void require_definite(int status) {
  if (status != 0) throw std::runtime_error("a covariance matrix is not positive definite");
}

/// One Householder reflection for each column of U stacked on R takes that column of R to 0, and keeps Uᵀ·U + Rᵀ·R.
CYCLOTHEM_VECTORIZED void reflect_into(MatrixView<double> upper, MatrixView<double> rows, double* __restrict before,
                                       double** active) {
  const Index size = upper.columns;
  for (Index column = 0; column < size; ++column) {
    double* __restrict own = &upper(column, 0);
    const double diagonal = own[column];
    double squares = square(diagonal);
    Index count = 0;
    for (Index row = 0; row < rows.rows; ++row) {
      if (rows(row, column) == 0) continue;
      squares += square(rows(row, column));
      active[count++] = &rows(row, 0);
    }
    if (count == 0) continue;
    const double norm = own[column] = std::sqrt(squares);
    const double per_norm = 1 / norm;
    const double per_sum = 1 / (diagonal + norm);
#pragma omp simd
    for (Index n = column + 1; n < size; ++n) own[n] = (before[n] = own[n]) * (diagonal * per_norm);
    for (const double* other : std::span(active, count)) {
      const double share = other[column] * per_norm;
#pragma omp simd
      for (Index n = column + 1; n < size; ++n) own[n] += share * other[n];
    }
    for (double* other : std::span(active, count)) {
      const double share = other[column] * per_sum;
#pragma omp simd
      for (Index n = column + 1; n < size; ++n) other[n] -= share * (before[n] + own[n]);
    }
  }
}

}  // namespace

Cholesky::Cholesky(Matrix<double> matrix) : upper_(std::move(matrix)) {
  const auto size = static_cast<int>(upper_.rows());
  int status = 0;
  if (size > 0) dpotrf_("L", &size, upper_.values().data(), &size, &status, 1);
  require_definite(status);
  for (Index row = 0; row < size; ++row) std::fill_n(upper_.row(row).begin(), row, 0.0);
}

void Cholesky::add_products(Matrix<double> rows) {
  if (rows.columns() != upper_.rows()) throw std::logic_error("the shapes of an update do not agree");
  std::vector<double> before(rows.columns());
  std::vector<double*> active(rows.rows());
  reflect_into(upper_.view(), rows.view(), before.data(), active.data());
}

void Cholesky::solve(MatrixView<double> rows) const {
  if (rows.columns != upper_.rows()) throw std::logic_error("the shapes of a linear system do not agree");
  const auto size = static_cast<int>(upper_.rows());
  const auto count = static_cast<int>(rows.rows);
  const auto stride = static_cast<int>(rows.stride);
  int status = 0;
  if (size > 0) dpotrs_("L", &size, &count, upper_.values().data(), &size, rows.data, &stride, &status, 1);
}

Matrix<double> Cholesky::inverse() const {
  Matrix<double> result(upper_.rows(), upper_.rows());
  for (Index n = 0; n < result.rows(); ++n) result(n, n) = 1;
  solve(result.view());
  for (Index a = 0; a < result.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      const double mean = (result(a, b) + result(b, a)) / 2;
      result(a, b) = result(b, a) = std::abs(mean) < 1e-100 ? 0 : mean;  // Subnormal numbers are slow.
    }
  }
  return result;
}

Matrix<double> Cholesky::inverse_of_upper() const {
  Matrix<double> result = upper_;
  const auto size = static_cast<int>(upper_.rows());
  int status = 0;
  if (size > 0) dtrtri_("L", "N", &size, result.values().data(), &size, &status, 1, 1);
  return result;
}

void factor_band(Matrix<double>& band) {
  const auto size = static_cast<int>(band.rows());
  const auto stride = static_cast<int>(band.columns());
  const int width = stride - 1;
  int status = 0;
  dpbtrf_("L", &size, &width, band.values().data(), &stride, &status, 1);
  require_definite(status);
}

template <class T>
void PivotedCholesky<T>::reset(Index size, double diagonal) {
  diagonal_ = diagonal;
  remainders_.assign(size, diagonal);
  columns_.clear();
}

// l = (A(·, p) − L · L(p, ·)ᴴ) / √remainder(p)
template <class T>
void PivotedCholesky<T>::eliminate(Index pivot, std::span<const T> column) {
  using Dense = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
  const Index size = std::ssize(remainders_);
  const Index before = rank();
  columns_.insert(columns_.end(), column.begin(), column.end());
  Eigen::Map<Dense> factor(columns_.data(), size, before + 1);
  factor.col(before).noalias() -= factor.leftCols(before) * factor.row(pivot).head(before).adjoint();
  const double deviation = std::sqrt(remainders_[pivot]);
  const double rounding = 1e-10 * diagonal_;  // Far above rounding errors, which are best left alone.
  for (Index row = 0; row < size; ++row) {
    T& entry = factor(row, before);
    entry /= deviation;
    const double room = std::max(remainders_[row], 0.0);
    if (std::norm(entry) > room + rounding) entry *= std::sqrt(room / std::norm(entry));
    remainders_[row] -= std::norm(entry);
  }
}

template <class T>
void PivotedCholesky<T>::factor_in_order(Matrix<T>& lower, double negligible) {
  const Index size = lower.rows();
  if (size == 0) return;
  reset(size, std::real(lower(0, 0)));
  scratch_.resize(size);
  for (Index pivot = 0; pivot < size; ++pivot) {
    const bool taken = remainders_[pivot] > negligible * diagonal_;
    for (Index row = 0; row < size; ++row) scratch_[row] = std::exchange(lower(row, pivot), T{});
    if (!taken) continue;
    eliminate(pivot, scratch_);
    for (Index row = pivot; row < size; ++row) lower(row, pivot) = columns_[columns_.size() - size + row];
  }
}

template class PivotedCholesky<double>;
template class PivotedCholesky<std::complex<double>>;

Matrix<double> cholesky_factor(Matrix<double> correlation) {
  constexpr double negligible = 1e-12;  // A remainder this small is rounding, and its root would amplify more of it.
  PivotedCholesky<double>(correlation.rows(), 1).factor_in_order(correlation, negligible);
  return correlation;
}

}  // namespace cyclothem
