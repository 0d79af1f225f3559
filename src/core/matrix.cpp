#include "core/matrix.hpp"

#include <cmath>

namespace cyclothem {

Matrix<double> cholesky_factor(const Matrix<double>& covariance) {
  Matrix<double> root(covariance.rows(), covariance.rows());
  for (Index i = 0; i < root.rows(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      double left = covariance(i, j);
      for (Index k = 0; k < j; ++k) left -= root(i, k) * root(j, k);
      if (j == i && left > 1e-12) root(i, i) = std::sqrt(left);
      if (j < i && root(j, j) > 0) root(i, j) = left / root(j, j);
    }
  }
  return root;
}

}  // namespace cyclothem
