#pragma once

#include <vector>

#include "command.hpp"
#include "scheduling/run_options.hpp"

namespace cyclothem {

// The options with which `run` and `flow` divide and control their work.

std::vector<Command::Option> with_run_flags(std::vector<Command::Option> options);
RunOptions read_run_options(const Arguments& arguments);

}  // namespace cyclothem
