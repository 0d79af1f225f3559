#pragma once

#include <vector>

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Gives a model with `fields: auto` one independent field for each node of its rule, whose nodes must
/// count the fields in order. Each is a sum of three structures, by maximum likelihood under the model's
/// trend or proportions. Returns the uncertainty of each field's scales. Collective.
std::vector<ScaleDeviations> fit_nested_fields(PlurigaussianSpec& spec, const Setting& setting, FitContext& context);

}  // namespace cyclothem
