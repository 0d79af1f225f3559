#pragma once

#include <cmath>
#include <cstdint>

#include "core/random.hpp"
#include "core/special.hpp"

namespace cyclothem {

/// Reads a stream from its start, for an algorithm that cannot tell in advance how many numbers it needs.
class RandomSequence {
 public:
  explicit RandomSequence(const RandomStream& stream) : stream_(stream) {}

  double uniform() { return stream_.uniform(position_++); }
  std::size_t below(std::size_t count) { return stream_.below(count, position_++); }
  double normal() { return normal_quantile(uniform()); }
  double exponential() { return -std::log(uniform()); }
  /// Metropolis and Hastings' verdict. NaN is refused.
  bool accepts(double log_ratio) { return log_ratio > -exponential(); }

 private:
  RandomStream stream_;
  std::uint64_t position_ = 0;
};

}  // namespace cyclothem
