#pragma once

#include <vector>

#include "inference/pair_counts.hpp"
#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// Settles `trend: auto`, and then `fields: auto` under that trend, from the logged cells. Collective.
void fit_trend_and_fields(PlurigaussianSpec& spec, const Setting& setting, FitContext& context);

/// The wells' two-point counts, under the model's trend if it has one.
PairCounts count_logged_pairs(const PlurigaussianSpec& spec, const Setting& setting);

/// Tells how far a fit has come. See PairLikelihood::misfit.
void report_misfit(double before, double after, FitReport& report);

/// Notes in a spec how uncertain its fitted scales are, if the setting asks for several sets of values.
void note_scale_deviations(PlurigaussianSpec& spec, const Setting& setting, std::vector<ScaleDeviations> deviations);

}  // namespace cyclothem
