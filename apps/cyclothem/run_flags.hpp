#pragma once

#include <functional>
#include <vector>

#include "command.hpp"
#include "scheduling/run_options.hpp"

namespace cyclothem {

/// The options that say when a long command checkpoints and stops.
std::vector<Command::Option> with_control_flags(std::vector<Command::Option> options);
RunControl read_run_control(const Arguments& arguments);

/// Those, and the options with which `run` and `flow` divide their work.
std::vector<Command::Option> with_run_flags(std::vector<Command::Option> options);
RunOptions read_run_options(const Arguments& arguments);

/// Runs a command that has those options. Under --require-progress, it turns a stop that added nothing into an error.
/// Collective.
ExitStatus heeding_progress(const RunControl& control, const Arguments& arguments, const Communicator& ranks,
                            const std::function<ExitStatus()>& command);

}  // namespace cyclothem
