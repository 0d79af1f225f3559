#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "core/log.hpp"
#include "parallel/communicator.hpp"
#include "scheduling/run_options.hpp"

namespace cyclothem {

/// The ranks of a run, in groups that each work on whole realizations.
struct Groups {
  Groups(const Communicator& ranks, int ranks_per_realization)
      : all(ranks),
        count(ranks.size() / ranks_per_realization),
        own(static_cast<int>(Index{ranks.rank()} * count / ranks.size())),
        members(ranks.split(own)) {}

  Communicator all;
  int count;             ///< Of groups. Ranks that are left over join them, so their sizes differ by at most one.
  int own;               ///< The number of this rank's group.
  Communicator members;  ///< The ranks of this rank's group.
};

/// What a group does with its realizations. `step` and `commit` are collective over the group.
struct GroupTask {
  std::function<bool(std::int64_t number)> step;  ///< Returns false if it was interrupted.
  std::function<void()> commit;                   ///< Makes the finished steps durable.
  /// The time to keep for what must follow the last step.
  std::function<double()> seconds_to_finalize = [] { return 0.0; };
};

/// Does a step for each number, and commits as often as `control` asks. The groups take the numbers in turn and never
/// wait for each other. If one fails or is asked to stop, all commit what they have finished. Returns whether it
/// stopped early. Collective.
bool run_round_robin(std::span<const std::int64_t> numbers, const GroupTask& work, const Groups& groups,
                     const RunControl& control, Log& log);

}  // namespace cyclothem
