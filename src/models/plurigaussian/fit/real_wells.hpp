#pragma once

#include <vector>

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Settles `trend: auto`, and then `fields: auto` under that trend, from the logged cells. Collective.
void fit_trend_and_fields(PlurigaussianSpec& spec, const Setting& setting, FitContext& context);

/// Notes in a spec how uncertain its fitted scales are, if the setting asks for several sets of values.
void note_scale_deviations(PlurigaussianSpec& spec, const Setting& setting, std::vector<ScaleDeviations> deviations);

}  // namespace cyclothem
