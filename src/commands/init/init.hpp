#pragma once

#include <string>

#include "core/log.hpp"
#include "study/study.hpp"

namespace cyclothem {

/// A short, commented study for these wells: a grid around them, and a model that is all `auto`. Without a type of
/// model, it takes the one that suits the logs best. `top` is the user's own, if there is one.
std::string draft_study(const WellsSpec& spec, const std::string& model_type, Log& log, const SurfaceSpec& top = {});

}  // namespace cyclothem
