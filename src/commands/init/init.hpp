#pragma once

#include <string>

#include "core/log.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// A short, commented study for these wells: a grid around them, and a model that is all `auto`. Without a type of
/// model, it takes the one that suits the logs best.
std::string draft_study(const WellsSpec& spec, const std::string& model_type, Log& log);

}  // namespace cyclothem
