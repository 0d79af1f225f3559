#pragma once

#include <span>

#include "core/bounds.hpp"
#include "core/matrix.hpp"

namespace cyclothem {

/// The probability that a standard normal vector with this correlation matrix, which may be singular, lies in a box.
///
/// Free coordinates are dropped and independent sets are taken apart. A set of up to three is integrated by quadrature,
/// to about 1e-7; a larger one by Genz's (1992) transform on a fixed lattice, to about 1e-5.
double box_probability(const Matrix<double>& correlation, std::span<const Bounds> box);

/// The same, given that coordinate `known` equals `value`. Its own bounds are ignored.
double box_probability_given(const Matrix<double>& correlation, std::span<const Bounds> box, Index known, double value);

}  // namespace cyclothem
