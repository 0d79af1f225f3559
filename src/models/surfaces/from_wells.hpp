#pragma once

#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Sets the proportions and transitions that come from the wells. Once the variances and `erosion` are numbers, it also
/// sets an `auto` count: the one at which a column of the model has as many contacts as the logs.
void take_from_wells(SurfacesSpec& spec, const Setting& setting);

}  // namespace cyclothem
