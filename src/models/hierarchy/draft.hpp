#pragma once

#include "models/model_spec.hpp"

namespace cyclothem {

/// A hierarchy of the units that the wells log.
ModelDraft draft_hierarchy(const Setting& site, bool asked);

}  // namespace cyclothem
