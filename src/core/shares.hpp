#pragma once

#include <cmath>
#include <numeric>
#include <span>

namespace cyclothem {

/// Returns the sum that they had. Zeros stay zeros.
inline double scale_to_one(std::span<double> values) {
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value = sum > 0 ? value / sum : 0;
  return sum;
}

/// One share's part of an entropy, in nats.
template <class Number>
Number entropy_term(Number share) {
  return share == 0 ? 0 : -share * std::log(share);
}

}  // namespace cyclothem
