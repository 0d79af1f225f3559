#pragma once

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Whether a covariance, a link, the tree or the Voronoi map is `auto`.
bool needs_search(const PlurigaussianSpec& spec);

/// Replaces those, from the setting's logged cells or from the context's image. Collective.
void fit_plurigaussian(PlurigaussianSpec& spec, const Setting& setting, FitContext& context);

}  // namespace cyclothem
