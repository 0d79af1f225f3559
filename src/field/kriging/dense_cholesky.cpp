#include "field/kriging/dense_cholesky.hpp"

#include <petscmat.h>

#include <algorithm>

namespace cyclothem {
namespace {

/// Shows the rows of a matrix to PETSc as columns, without a copy.
petsc::Matrix lend_to_petsc(MatrixView<double> rows) {
  petsc::Matrix matrix;
  petsc::check(MatCreateSeqDense(PETSC_COMM_SELF, static_cast<PetscInt>(rows.columns), static_cast<PetscInt>(rows.rows),
                                 rows.data, matrix.address()));
  petsc::check(MatDenseSetLDA(matrix, static_cast<PetscInt>(rows.stride)));
  return matrix;
}

}  // namespace

DenseCholesky::DenseCholesky(Matrix<double> matrix) : storage_(std::move(matrix)) {
  petsc::initialize();
  factor_ = lend_to_petsc(storage_.view());
  petsc::check(MatSetOption(factor_, MAT_SPD, PETSC_TRUE));
  MatFactorInfo info;
  petsc::check(MatFactorInfoInitialize(&info));
  petsc::check(MatCholeskyFactor(factor_, nullptr, &info));
  for (Index row = 0; row < storage_.rows(); ++row) std::fill_n(storage_.row(row).begin(), row, 0.0);
}

Matrix<double> DenseCholesky::inverse() const {
  Matrix<double> result(storage_.rows(), storage_.rows());
  for (Index n = 0; n < result.rows(); ++n) result(n, n) = 1;
  constexpr Index rows_at_once = 256;  // A solve copies its rows.
  for (Index first = 0; first < result.rows(); first += rows_at_once)
    solve(result.view().row_range(first, std::min(rows_at_once, result.rows() - first)));
  for (Index a = 0; a < result.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      const double mean = (result(a, b) + result(b, a)) / 2;
      result(a, b) = result(b, a) = std::abs(mean) < 1e-100 ? 0 : mean;  // Subnormal numbers are slow.
    }
  }
  return result;
}

void DenseCholesky::solve(MatrixView<double> rows) const {
  Matrix<double> given(rows.rows, rows.columns);
  for (Index row = 0; row < rows.rows; ++row) std::copy_n(&rows(row, 0), rows.columns, &given(row, 0));
  petsc::check(MatMatSolve(factor_, lend_to_petsc(given.view()), lend_to_petsc(rows)));
}

}  // namespace cyclothem
