#pragma once

#include <span>
#include <vector>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// The threshold of each split that gives the facies their proportions, under the correlation among the fields at one
/// point. A proportion of 0 puts a threshold at infinity. Thresholds are whole floats, as the latent values are.
///
/// `nearby` may hold the answer for similar proportions, which saves steps.
std::vector<double> solve_thresholds(const TruncationRule& rule, const Matrix<double>& correlation,
                                     std::span<const double> proportions, std::span<const double> nearby = {});

}  // namespace cyclothem
