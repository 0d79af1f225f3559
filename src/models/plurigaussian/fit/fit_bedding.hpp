#pragma once

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"
#include "models/plurigaussian/trend.hpp"

namespace cyclothem {

/// `bedding: auto`, by correlating the logs as a geologist would: each is forecast from its neighbours along the beds,
/// and the beds are laid so that those forecasts are best. What the trend explains is taken out first. The beds stay
/// level unless the wells clearly show otherwise. Collective.
BeddingSpec fit_bedding(const Trend& trend, const Setting& setting, FitContext& context);

}  // namespace cyclothem
