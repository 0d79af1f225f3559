#pragma once

#include "models/model.hpp"
#include "models/sequence/spec.hpp"

namespace cyclothem {

/// Sets a parent that is `auto` to a shortest one, and the priors that are needed and not given.
void take_from_wells(SequenceSpec& spec, const Setting& setting);

}  // namespace cyclothem
