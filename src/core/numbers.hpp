#pragma once

#include <cstddef>
#include <limits>
#include <numbers>

namespace cyclothem {

/// The type of sizes and positions: signed, so that lags and offsets need no casts.
using Index = std::ptrdiff_t;

constexpr double pi = std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

constexpr double square(double value) { return value * value; }
constexpr Index divide_up(Index total, Index part) { return (total + part - 1) / part; }

/// Where `passed`, false at `low` and true at `high`, turns true.
template <class Predicate>
double bisect(double low, double high, Predicate passed) {
  for (int step = 0; step < 64; ++step) {
    const double middle = (low + high) / 2;
    (passed(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace cyclothem
