#pragma once

#include <vector>

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Fits how each split of a rule varies with depth, elevation, x and y, and then with the covariates that the study
/// asks for. Cross-validation over whole wells chooses which curves a split gets, and how smooth they are. Returns
/// nothing if there are no covariates and no split gets any curve. Collective.
std::vector<TrendSplit> fit_trend(const RuleTree& rule, const TrendSpec& asked, const Setting& setting,
                                  FitContext& context);

}  // namespace cyclothem
