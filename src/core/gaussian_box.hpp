#pragma once

#include <algorithm>
#include <span>

#include "core/matrix.hpp"

namespace cyclothem {

/// The values above `lower`, up to and including `upper`.
struct Bounds {
  double lower = -infinity;
  double upper = infinity;

  [[nodiscard]] bool empty() const { return lower >= upper; }
  [[nodiscard]] bool free() const { return lower == -infinity && upper == infinity; }
  [[nodiscard]] Bounds within(const Bounds& other) const {
    return {std::max(lower, other.lower), std::min(upper, other.upper)};
  }
  bool operator==(const Bounds&) const = default;
};

/// The probability that a standard normal vector with this correlation matrix, which may be singular, lies in a box.
///
/// Free coordinates are dropped and independent sets are taken apart. A set of up to three is integrated by quadrature,
/// to about 1e-7; a larger one by Genz's (1992) transform on a fixed lattice, to about 1e-5.
double box_probability(const Matrix<double>& correlation, std::span<const Bounds> box);

/// The same, given that coordinate `known` equals `value`. Its own bounds are ignored.
double box_probability_given(const Matrix<double>& correlation, std::span<const Bounds> box, Index known, double value);

}  // namespace cyclothem
