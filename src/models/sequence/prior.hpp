#pragma once

#include <cmath>

#include "core/bounds.hpp"
#include "models/sequence/spec.hpp"
#include "models/sequence/thickness_law.hpp"

namespace cyclothem {

/// The limits of beta's flat prior (Allard et al., Section 4.2).
constexpr Bounds beta_prior{0.25, 4};

/// Whether the free parameters of a facies lie where the prior allows them.
inline bool within_prior(const ThicknessLaw& law, const LayerSpec& given, const SequenceSpec& spec) {
  constexpr double longest_scale = 1e5;  // Times `scale_min`. The prior has 5e-5 beyond.
  return (!std::isnan(given.beta) || (law.beta >= beta_prior.lower && law.beta <= beta_prior.upper)) &&
         (!std::isnan(given.scale) || std::abs(std::log(law.scale / spec.scale_min)) <= std::log(longest_scale));
}

/// The log prior density of the threshold and the logarithms of mu, beta and the scale, but for a constant. Presence
/// and beta are flat; mu and 1 / scale are exponential, which are the penalized-complexity priors of Allard et al.,
/// Eq. 13.
inline double log_prior(const ThicknessLaw& law, const LayerSpec& given, const SequenceSpec& spec) {
  constexpr double rate = 4.605170185988091;  // −log 0.01, the chance that `mu_max` or `scale_min` is passed.
  double sum = std::log(law.beta) - square(law.threshold) / 2;
  if (std::isnan(given.mu)) sum += std::log(law.mu) - rate * law.mu / spec.mu_max;
  if (std::isnan(given.scale)) sum -= std::log(law.scale) + rate * spec.scale_min / law.scale;
  return sum;
}

}  // namespace cyclothem
