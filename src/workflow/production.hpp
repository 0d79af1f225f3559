#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "store/manifest.hpp"
#include "workflow/realizer.hpp"
#include "workflow/run_options.hpp"

namespace cyclothem {

/// The ranks of a run, in groups that each make whole realizations.
struct Groups {
  Groups(const Communicator& ranks, int ranks_per_realization)
      : all(ranks),
        count(ranks.size() / ranks_per_realization),
        own(static_cast<int>(Index{ranks.rank()} * count / ranks.size())),
        members(ranks.split(own)) {}

  Communicator all;
  int count;
  int own;
  Communicator members;
};

/// Makes the realizations with these numbers and commits them as parts. The groups take them in turn and never wait for
/// each other. If one fails or is asked to stop, all commit what they have finished. Returns whether it stopped early.
bool produce_parts(std::span<const std::int64_t> numbers, Realizer& realizer, const Groups& groups,
                   const Layout& layout, const FolderPaths& paths, const Pace& pace, Log& log);

}  // namespace cyclothem
