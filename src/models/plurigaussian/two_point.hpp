#pragma once

#include <span>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

inline Point scaled(const Point& vector, double factor) {
  return {factor * vector[0], factor * vector[1], factor * vector[2]};
}

/// P(leaf a at x, leaf b at x + lag), as [a, b]: the non-centred indicator covariance, from which transiograms follow
/// (Le Blévec et al., cyclicity, Eqs. 2, 3 and 13). `here` and `there` are the two places' thresholds. Under a tree
/// each entry is a Gaussian box probability. Under a Voronoi map it is a quasi-Monte Carlo mean.
Matrix<double> pair_probabilities(const LatentModel& latent, const TruncationRule& rule, std::span<const double> here,
                                  std::span<const double> there, const Point& lag);

/// Whether all fields that separate facies are mean-square differentiable along a unit vector. If not, the rates are
/// infinite.
bool has_crossing_rates(const LatentModel& latent, const TruncationRule& rule, const Point& direction);

/// The mean number of passages from leaf a to leaf b in a unit of length along a unit vector. Where their boxes share a
/// face at Z = t, Rice's formula gives
///
///     φ(t) · E[max(slope of Z from a to b, 0) · [the other fields lie on the face] | Z = t].
///
/// Splits within one facies are left at 0. Requires `has_crossing_rates`.
Matrix<double> crossing_rates(const LatentModel& latent, const TruncationRule& rule, std::span<const double> thresholds,
                              const Point& direction);

}  // namespace cyclothem
