#pragma once

#include <algorithm>

#include "core/numbers.hpp"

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

}  // namespace cyclothem
