#pragma once

#include <optional>

#include "models/plurigaussian/trend.hpp"
#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// Each leaf's share of its facies in each cell, or nothing if no overprint's share varies. Shares that are given may
/// not pass 1 together. Those that come from the wells shrink, if need be, into what the given ones leave.
std::optional<Trend> make_overprint_shares(const PlurigaussianSpec& spec, const TruncationRule& rule,
                                           const Setting& setting);

/// Gives each share that varies one number too, for what needs a single rule. It is the mean over the host's logged
/// cells, or over the grid's middle column if there are none.
PlurigaussianSpec with_typical_shares(PlurigaussianSpec spec, const Setting& setting);

}  // namespace cyclothem
