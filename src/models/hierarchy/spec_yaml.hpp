#pragma once

#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// The keys of `type: hierarchy`.
Keys hierarchy_keys(HierarchySpec& spec, const FaciesList& facies);

}  // namespace cyclothem
