#pragma once

#include <memory>

#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Stacked surfaces with erosion, after Schorpp, Straubhaar and Renard.
std::unique_ptr<Model> build_model(const SurfacesSpec& spec, const Setting& setting);

}  // namespace cyclothem
