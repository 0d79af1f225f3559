#pragma once

#include "core/matrix.hpp"

namespace cyclothem {

/// With a covariance Uᵀ·U, the last `count` columns of U⁻¹. Each holds the weights that take from one value its kriging
/// estimate from the earlier ones, and divide by the kriging deviation.
///
/// It serves thousands of matrices of some hundred rows, on which it takes a third of the time of LAPACK in double
/// precision. `covariance` has the upper triangle, and is spoilt. The `nugget` is added to it, and must be some hundred
/// times the rounding of its entries.
Matrix<float> whitening_weights(Matrix<float>& covariance, float nugget, Index count);

}  // namespace cyclothem
