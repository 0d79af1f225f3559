#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "core/numbers.hpp"
#include "core/stopwatch.hpp"

namespace cyclothem {

/// The checkpoint interval of a run, and the two reasons for which it ends early: a time limit and a signal.
struct RunControl {
  double checkpoint_seconds = 5;   ///< Half of the 10 s that the manual promises a kill can lose.
  double most_seconds = infinity;  ///< The time limit, counted on `clock`.
  Stopwatch clock;
  std::function<bool()> interrupted = [] { return false; };

  /// Copies share it, so that every step of a run sees what the others did.
  std::shared_ptr<bool> progress = std::make_shared<bool>(false);

  /// Whether this rank has added anything that lasts. Until then, it does one piece of work whatever the time.
  [[nodiscard]] bool made_progress() const { return *progress; }
  void note_progress() const { *progress = true; }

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
  bool gather = true;  ///< Or else each group keeps its realizations in a shard file.
  RunControl control;
};

}  // namespace cyclothem
