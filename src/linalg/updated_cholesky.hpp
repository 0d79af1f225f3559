#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// The Cholesky factorization A = L·Lᵀ of a matrix that gains and loses rows and columns, as that of an active set does
/// (Golub and Van Loan, "Matrix Computations", section 6.5). Each change costs the square of the size.
class UpdatedCholesky {
 public:
  /// `ridge` is added to A's diagonal, so that a semidefinite A is factored too. It must be positive.
  explicit UpdatedCholesky(double ridge) : ridge_(ridge) {}

  [[nodiscard]] Index size() const { return std::ssize(rows_); }

  /// Gives A a last row and column, which ends with its diagonal entry.
  void append(std::vector<double> row);
  void remove(Index position);

  /// Replaces b by the x of A·x = b.
  void solve(std::span<double> values) const;

 private:
  double ridge_;
  std::vector<std::vector<double>> rows_;  ///< Of L, each up to its diagonal.
};

}  // namespace cyclothem
