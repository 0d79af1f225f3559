#pragma once

#include <memory>

#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// Units between bounding surfaces that onlap or erode. Each unit's model is laid over the whole grid, and kept where
/// the unit is.
std::unique_ptr<Model> build_model(const HierarchySpec& spec, const Setting& setting);

}  // namespace cyclothem
