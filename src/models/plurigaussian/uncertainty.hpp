#pragma once

#include "models/model.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// How many independent cells would tell the proportions as well as the logged ones do: n² / Σ r over all pairs, where
/// r = (2 / π) · asin ρ is the correlation of two cells' indicators under the fields' mean correlation ρ.
double effective_sample_size(const PlurigaussianSpec& spec, const Setting& setting);

/// One set of values about the fitted ones, as uncertain as the spec's `uncertainty` says, which it must have.
PlurigaussianSpec draw_parameters(PlurigaussianSpec spec, const Setting& setting, const RandomStream& stream);

}  // namespace cyclothem
