#pragma once

#include "models/definition.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// Sets the count, lengths, variances, `erosion` and `alpha` that are `auto` so that unconditional realizations have
/// the ImageStatistics of `fit.image`. Throws an InputError if the image shows too few contacts. Collective.
void fit_surfaces_to_image(SurfacesSpec& spec, const Setting& setting, FitContext& context);

}  // namespace cyclothem
