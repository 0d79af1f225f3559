#pragma once

#include <span>

#include "core/matrix.hpp"

namespace cyclothem {

/// Replaces b by the x of A·x = b, for a square matrix that need not be definite, by LU with partial pivoting.
void solve_by_lu(const Matrix<double>& matrix, std::span<double> side);

/// Rotates the rows of F into orthogonal ones with the same Fᵀ·F, and leaves out those whose squared length is at most
/// `negligible`. If Fᵀ·F is a covariance, they are its principal components, the smallest first.
Matrix<double> principal_components(MatrixView<const double> factor, double negligible);

}  // namespace cyclothem
