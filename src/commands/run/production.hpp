#pragma once

#include <cstdint>
#include <span>

#include "commands/project/realizer.hpp"
#include "scheduling/groups.hpp"
#include "store/manifest.hpp"

namespace cyclothem {

/// Makes the realizations with these numbers and commits them as parts. Returns whether it stopped early. Collective.
bool produce_parts(std::span<const std::int64_t> numbers, Realizer& realizer, const Groups& groups,
                   const Layout& layout, const FolderPaths& paths, const RunOptions& options, Log& log);

}  // namespace cyclothem
