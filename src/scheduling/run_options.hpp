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
  bool has_advanced = false;  ///< Until a run has, it does one piece of work whatever the time.
  std::function<bool()> interrupted = [] { return false; };

  /// Whether to stop rather than begin work that takes so long.
  [[nodiscard]] bool ends_within(double seconds) const {
    return interrupted() || clock.seconds() + seconds > most_seconds;
  }
};

/// Which of an ensemble's realizations a command takes, and how.
struct RunOptions {
  int ranks_per_realization = 0;  ///< 0 chooses from the grid and the memory.
  std::int64_t shard = 0;         ///< Takes the realizations whose number leaves this remainder.
  std::int64_t shards = 1;
  bool overwrite = false;
  Pace pace;
};

}  // namespace cyclothem
