#pragma once

#include <span>
#include <vector>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// The threshold of each split of a tree rule that gives the facies their proportions, under the correlation among the
/// fields at one point. From the root down, each solves
///
///     P(Z in the split's box, and its field ≤ threshold) = the proportion of its low leaves.
///
/// `proportions` must sum to 1, and one of 0 puts a threshold at infinity. Thresholds are rounded to single precision,
/// in which the latent values are compared with them. `nearby` may hold the answer for similar proportions, which saves
/// steps. `shares` may hold each leaf's share of its facies, in place of the rule's.
std::vector<double> solve_thresholds(const TruncationRule& rule, const Matrix<double>& correlation,
                                     std::span<const double> proportions, std::span<const double> nearby = {},
                                     std::span<const double> shares = {});

}  // namespace cyclothem
