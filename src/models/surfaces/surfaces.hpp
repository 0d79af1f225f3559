#pragma once

#include <memory>

#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// The surface-based model of Schorpp, Straubhaar and Renard (2025, doi:10.1029/2024WR038364): stacked Gaussian
/// surfaces with erosion, and one facies for each region between them. No value may be `auto`, and the setting must
/// outlive the model. Throws an InputError if the wells log a facies whose proportion is 0.
std::unique_ptr<Model> build_model(const SurfacesSpec& spec, const Setting& setting);

}  // namespace cyclothem
