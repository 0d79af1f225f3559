#pragma once

#include "core/matrix.hpp"
#include "parallel/petsc.hpp"

namespace cyclothem {

/// A positive definite matrix, factored once by PETSc. Each rank that needs one factors its own: the result then has
/// the same bits on any layout, which the chaotic paths of the sampler depend on.
class DenseCholesky {
 public:
  explicit DenseCholesky(Matrix<double> matrix);

  /// Replaces each row b by the x of A·x = b.
  void solve(MatrixView<double> rows) const;

  /// Exactly symmetric.
  [[nodiscard]] Matrix<double> inverse() const;

  /// The upper triangle U with A = Uᵀ·U. Rows of independent normal values times U have the covariance A.
  [[nodiscard]] const Matrix<double>& root() const { return storage_; }

 private:
  Matrix<double> storage_;  ///< PETSc works in place on it, and reads it by columns.
  petsc::Matrix factor_;
};

}  // namespace cyclothem
