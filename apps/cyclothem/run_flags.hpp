#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "command.hpp"
#include "workflow/run_options.hpp"

namespace cyclothem {

// The options with which `run` and `flow` divide and pace their work.

std::vector<Command::Option> with_run_flags(std::vector<Command::Option> options);
RunOptions read_run_options(const Arguments& arguments);

/// The whole numbers between separators, or nothing if there is anything else.
std::vector<std::int64_t> whole_numbers(std::string_view text, char separator);

}  // namespace cyclothem
