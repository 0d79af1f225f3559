#pragma once

#include <span>
#include <string>

#include "commands/project/realizer.hpp"
#include "console.hpp"

namespace cyclothem {

/// Adds to a command's answer how far given fields had to move.
void tell_corrections(std::span<const CorrectedRealization> corrections, Json& json, std::string& text);

}  // namespace cyclothem
