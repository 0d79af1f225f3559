#pragma once

#include <string>

#include "commands/flow/flow.hpp"
#include "console.hpp"

namespace cyclothem {

/// Adds the summary of an outcome to a command's answer, and reports its failures. Returns whether there were any.
bool tell_flow(const FlowOutcome& outcome, Console& console, Json& json, std::string& text);

/// The same for the failures of any stage.
bool tell_failures(const StageResult& stage, const std::string& what, Console& console);

}  // namespace cyclothem
