#pragma once

#include "models/definition.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Chooses the ranges, variances, `erosion` and `alpha` that are `auto` by coordinate search: one kind at a time, among
/// a few steps from a first guess, by the log score of held-out wells. Collective.
void fit_surfaces(SurfacesSpec& spec, const Setting& setting, FitContext& context);

}  // namespace cyclothem
