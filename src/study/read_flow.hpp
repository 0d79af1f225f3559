#pragma once

#include <string>
#include <vector>

#include "config/entry.hpp"
#include "flow/spec.hpp"
#include "study/hook_spec.hpp"

namespace cyclothem {

/// `overprints` begin with "none", or are empty.
FlowSpec read_flow(const Entry& entry, const Grid& grid, const std::vector<std::string>& facies,
                   const std::vector<std::string>& overprints);

std::vector<HookSpec> read_hooks(const Entry& entry);

}  // namespace cyclothem
