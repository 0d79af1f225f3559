#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

/// The Cholesky factorization A = Uᵀ·U of a symmetric positive definite matrix, by LAPACK. It involves no other rank,
/// so its bits are the same on any layout.
class Cholesky {
 public:
  /// Reads the upper triangle. Throws std::runtime_error unless the matrix is positive definite.
  explicit Cholesky(Matrix<double> matrix);

  /// Adds Rᵀ·R to A. A row of R costs the square of its length from its first entry that is not 0.
  void add_products(Matrix<double> rows);

  /// Replaces each row b by the x of A·x = b.
  void solve(MatrixView<double> rows) const;

  /// Exactly symmetric.
  [[nodiscard]] Matrix<double> inverse() const;

  /// U⁻¹, which is upper triangular too.
  [[nodiscard]] Matrix<double> inverse_of_upper() const;

  /// U, with zeros below the diagonal. Rows of independent standard normal values times U have the covariance A.
  [[nodiscard]] const Matrix<double>& upper() const { return upper_; }

 private:
  Matrix<double> upper_;
};

/// The same for a band matrix, in place: band(i, d) holds A(i + d, i) before, and L(i + d, i) of A = L·Lᵀ after.
void factor_band(Matrix<double>& band);

/// A ≈ L·Lᴴ for a positive semidefinite matrix with a constant diagonal, built a column at a time. The caller chooses
/// each pivot and when to stop, and supplies only the pivots' columns, so that A need never be stored. T is double or
/// std::complex<double>.
template <class T>
class PivotedCholesky {
 public:
  PivotedCholesky(Index size, double diagonal) { reset(size, diagonal); }

  /// Begins another matrix, and keeps the storage.
  void reset(Index size, double diagonal);

  /// Adds the column of L that makes row and column `pivot` of L·Lᴴ equal to A's. `column` is A(·, pivot), and the
  /// pivot's remainder must be positive. If errors have made A indefinite, entries shrink so as to keep its diagonal.
  void eliminate(Index pivot, std::span<const T> column);

  /// The diagonal of A − L·Lᴴ: each row's variance given the pivots.
  [[nodiscard]] std::span<const double> remainders() const { return remainders_; }
  [[nodiscard]] Index rank() const { return std::ssize(columns_) / std::ssize(remainders_); }

  /// Lᵀ, without conjugation: [step, row of A].
  [[nodiscard]] MatrixView<const T> columns() const { return {columns_.data(), rank(), std::ssize(remainders_)}; }

  /// Takes the pivots in their order, skipping those whose remainder is under `negligible` times the diagonal. `lower`
  /// holds the whole of A before, and the lower triangle L after.
  void factor_in_order(Matrix<T>& lower, double negligible);

 private:
  double diagonal_ = 0;
  std::vector<double> remainders_;
  std::vector<T> columns_;
  std::vector<T> scratch_;
};

/// The lower triangle L with L·Lᵀ equal to a small correlation matrix, which may be singular.
Matrix<double> cholesky_factor(Matrix<double> correlation);

}  // namespace cyclothem
