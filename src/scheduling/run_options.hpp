#pragma once

#include <functional>

#include "core/numbers.hpp"
#include "core/stopwatch.hpp"

namespace cyclothem {

/// The checkpoint interval of a run, and the two reasons for which it ends early: a time limit and a signal.
struct RunControl {
  double checkpoint_seconds = 5;   ///< Half of the 10 s that the manual promises a kill can lose.
  double most_seconds = infinity;  ///< The time limit, counted on `clock`.
  Stopwatch clock;
  bool made_progress = false;  ///< Until a run has, it does one piece of work whatever the time.
  std::function<bool()> interrupted = [] { return false; };

  /// Whether to stop rather than begin work that takes so long.
  [[nodiscard]] bool ends_within(double seconds) const {
    return interrupted() || clock.seconds() + seconds > most_seconds;
  }
};

using Pace = RunControl;

/// Which of an ensemble's realizations a command takes, and how.
struct RunOptions {
  int ranks_per_realization = 0;  ///< 0 chooses from the grid and the memory.
  std::int64_t shard = 0;         ///< Takes the realizations whose number leaves this remainder.
  std::int64_t shards = 1;
  bool overwrite = false;
  RunControl control;
};

}  // namespace cyclothem
