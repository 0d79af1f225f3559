#pragma once

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Sets the proportions and the overprints' shares that are `auto` to those of the logged cells.
void take_from_wells(PlurigaussianSpec& spec, const Setting& setting);

}  // namespace cyclothem
