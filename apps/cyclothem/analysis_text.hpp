#pragma once

#include <string>

#include "commands/analyze.hpp"

namespace cyclothem {

/// Tables for a person to read, with wells, model and ensemble side by side.
std::string analysis_as_text(const Analysis& analysis);

}  // namespace cyclothem
