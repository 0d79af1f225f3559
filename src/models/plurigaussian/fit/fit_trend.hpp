#pragma once

#include <span>
#include <vector>

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// A binary tree over the logged facies, with a field of its own for each cut. It is Huffman's tree of their shares, so
/// the commonest are cut off first, and the fewest cells bound the later fields. But a facies that only one or two of
/// many wells log is cut off before all, so that the rest take its place wherever it is absent.
RuleTree huffman_rule(std::span<const LoggedCell> cells, Index facies);

/// Fits how each split of a rule varies with depth, elevation, x and y, and then with the covariates that the study
/// asks for. Cross-validation over whole wells chooses which curves a split gets, and how smooth they are. Returns
/// nothing if there are no covariates and no split gets any curve. Collective.
std::vector<TrendSplit> fit_trend(const RuleTree& rule, const TrendSpec& asked, const Setting& setting,
                                  FitContext& context);

}  // namespace cyclothem
