#pragma once

#include <span>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// P(leaf a at x, leaf b at x + lag), with each place's own thresholds.
Matrix<double> pair_probabilities(const LatentModel& latent, const TruncationRule& rule, std::span<const double> here,
                                  std::span<const double> there, const Point& lag);

/// Whether all fields that part facies have slopes along an axis.
bool has_crossing_rates(const LatentModel& latent, const TruncationRule& rule, int axis);

/// The mean number of passages from leaf a to leaf b in a unit of length along an axis, by Rice's formula. Those
/// within one facies are left at 0.
Matrix<double> crossing_rates(const LatentModel& latent, const TruncationRule& rule, std::span<const double> thresholds,
                              int axis);

}  // namespace cyclothem
