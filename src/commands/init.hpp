#pragma once

#include <string>

#include "core/log.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// A short, commented study for these wells: a grid around them, and a model that is all `auto`.
std::string draft_study(WellsSpec spec, const std::string& model_type, Log& log);

}  // namespace cyclothem
