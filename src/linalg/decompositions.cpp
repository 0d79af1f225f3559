#include "linalg/decompositions.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace cyclothem {

void solve_by_lu(const Matrix<double>& matrix, std::span<double> side) {
  const Eigen::MatrixXd by_columns =
      Eigen::MatrixXd::Map(matrix.values().data(), matrix.columns(), matrix.rows()).transpose();
  const Eigen::VectorXd given = Eigen::VectorXd::Map(side.data(), matrix.rows());
  Eigen::VectorXd::Map(side.data(), matrix.rows()) = by_columns.partialPivLu().solve(given);
}

Matrix<double> principal_components(MatrixView<const double> factor, double negligible) {
  const Eigen::MatrixXd columns = Eigen::MatrixXd::Map(factor.data, factor.stride, factor.rows).topRows(factor.columns);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(columns.transpose() * columns);
  Matrix<double> result((eigen.eigenvalues().array() > negligible).count(), factor.columns);
  Eigen::MatrixXd::Map(result.values().data(), result.columns(), result.rows()) =
      columns * eigen.eigenvectors().rightCols(result.rows());
  return result;
}

}  // namespace cyclothem
