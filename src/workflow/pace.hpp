#pragma once

#include <functional>

#include "core/numbers.hpp"
#include "core/stopwatch.hpp"

namespace cyclothem {

/// When a run makes its work durable, and when it ends early.
struct Pace {
  double checkpoint_seconds = 5;
  double most_seconds = infinity;  ///< Counted on `clock`.
  Stopwatch clock;
  std::function<bool()> interrupted = [] { return false; };

  /// Whether to stop rather than begin work that takes so long.
  [[nodiscard]] bool ends_within(double seconds) const {
    return interrupted() || clock.seconds() + seconds > most_seconds;
  }
};

}  // namespace cyclothem
