#pragma once

#include <cstdint>
#include <vector>

#include "commands/run/plan.hpp"
#include "scheduling/groups.hpp"

namespace cyclothem {

/// Turns the parts into files that commands and users read: the one ensemble, or a shard file for each group if the
/// options ask for no gathering. Returns the numbers of all realizations in the folder. Collective.
std::vector<std::int64_t> publish_parts(OutputFolder& folder, const RunPlan& plan, const Layout& layout,
                                        const RunOptions& options, const Groups& groups, Log& log);

}  // namespace cyclothem
