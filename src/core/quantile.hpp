#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// Linear between the ordered values, as NumPy's is. NaN if there are none.
inline double quantile_of(std::vector<double> values, double share) {
  if (values.empty()) return not_a_number;
  const double position = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<Index>(position);
  std::ranges::nth_element(values, below);
  if (position == std::floor(position)) return *below;
  const double above = *std::min_element(below + 1, values.end());
  return std::isinf(above) ? above : std::lerp(*below, above, position - std::floor(position));
}

}  // namespace cyclothem
