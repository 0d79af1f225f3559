#include "field/dense_cholesky.hpp"

#include <petscmat.h>

#include <algorithm>

namespace cyclothem {
namespace {

/// Shows the rows of a matrix to PETSc as columns, without a copy.
petsc::Matrix lend_to_petsc(MatrixView<double> rows) {
  Mat matrix = nullptr;
  petsc::check(MatCreateSeqDense(PETSC_COMM_SELF, static_cast<PetscInt>(rows.columns), static_cast<PetscInt>(rows.rows),
                                 rows.data, &matrix));
  petsc::Matrix owner(matrix);
  petsc::check(MatDenseSetLDA(matrix, static_cast<PetscInt>(rows.stride)));
  return owner;
}

}  // namespace

DenseCholesky::DenseCholesky(Matrix<double> matrix) : storage_(std::move(matrix)) {
  petsc::initialize();
  factor_ = lend_to_petsc(storage_.view());
  petsc::check(MatSetOption(factor_.get(), MAT_SPD, PETSC_TRUE));
  MatFactorInfo info;
  petsc::check(MatFactorInfoInitialize(&info));
  petsc::check(MatCholeskyFactor(factor_.get(), nullptr, &info));
  for (Index row = 0; row < storage_.rows(); ++row) std::fill_n(storage_.row(row).begin(), row, 0.0);
}

void DenseCholesky::solve(MatrixView<double> rows) const {
  Matrix<double> given(rows.rows, rows.columns);
  for (Index row = 0; row < rows.rows; ++row) std::copy_n(&rows(row, 0), rows.columns, &given(row, 0));
  petsc::check(MatMatSolve(factor_.get(), lend_to_petsc(given.view()).get(), lend_to_petsc(rows).get()));
}

}  // namespace cyclothem
