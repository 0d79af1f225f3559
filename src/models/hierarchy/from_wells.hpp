#pragma once

#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// Sets the tops' values that are `auto` from the logged contacts, and each unit's from its own cells.
void take_from_wells(HierarchySpec& spec, const Setting& setting);

}  // namespace cyclothem
