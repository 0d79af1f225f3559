#pragma once

#include "models/model_spec.hpp"

namespace cyclothem {

/// A hierarchy of the units that the wells log, or else of groups of facies that keep one order in the logs. It has no
/// merit where they keep none.
ModelDraft draft_hierarchy(const Setting& site, bool asked);

}  // namespace cyclothem
