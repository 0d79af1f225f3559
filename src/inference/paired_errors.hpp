#pragma once

#include <span>

#include "core/numbers.hpp"

namespace cyclothem {

/// Whether the first errors are lower than the second by more than so many standard errors of their difference. Both
/// list the same independent groups, such as wells. The variance is taken about 0, so n groups give at most √n.
inline bool clearly_lower(std::span<const double> errors, std::span<const double> other, double standard_errors = 1) {
  double sum = 0;
  double squares = 0;
  for (std::size_t n = 0; n < errors.size(); ++n) {
    sum += other[n] - errors[n];
    squares += square(other[n] - errors[n]);
  }
  return sum > 0 && square(sum) > square(standard_errors) * squares;
}

}  // namespace cyclothem
