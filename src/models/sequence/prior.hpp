#pragma once

#include <cmath>

#include "core/bounds.hpp"
#include "models/sequence/spec.hpp"
#include "models/sequence/thickness_law.hpp"

namespace cyclothem {

/// The limits of beta's flat prior (Allard et al., Section 4.2).
constexpr Bounds beta_prior{0.25, 4};

/// The standard deviation of a coefficient's normal prior. At 2, one standard deviation of a covariate takes a layer
/// that is present in half of the area to 98 %.
constexpr double coefficient_prior = 2;

/// Free angles are kept to whole degrees from −90 up to 90, so that a stored draw gives them back exactly.
inline double whole_angle(double degrees) {
  const double whole = std::round(degrees);
  return whole - 180 * std::floor((whole + 90) / 180);
}

/// Whether a facies' first axis is by definition the longer. If both scales and the angle are free, it would otherwise
/// have two sets of values for each covariance.
inline bool first_axis_is_longer(const LayerSpec& given) {
  return std::isnan(given.scale) && std::isnan(given.across) && std::isnan(given.angle);
}

/// Whether the free parameters of a facies lie where the prior allows them.
inline bool within_prior(const ThicknessLaw& law, const LayerSpec& given, const SequenceSpec& spec) {
  constexpr double longest_scale = 1e5;  // Times `scale_min`. The prior has 5e-5 beyond.
  const auto allows = [&](double stated, double scale) {
    return !std::isnan(stated) || std::abs(std::log(scale / spec.scale_min)) <= std::log(longest_scale);
  };
  return (!std::isnan(given.beta) || (law.beta >= beta_prior.lower && law.beta <= beta_prior.upper)) &&
         allows(given.scale, law.scale) && allows(given.across, law.across) &&
         (!first_axis_is_longer(given) || law.scale >= law.across);
}

/// The log prior density of the threshold, the angle, the coefficients and the logarithms of mu, beta and the scales,
/// but for a constant. Presence, beta and the angle are flat; mu and 1 / scale are exponential, which are the
/// penalized-complexity priors of Allard et al., Eq. 13.
inline double log_prior(const ThicknessLaw& law, const LayerSpec& given, const SequenceSpec& spec) {
  constexpr double rate = 4.605170185988091;  // −log 0.01, the chance that `mu_max` or `scale_min` is passed.
  double sum = std::log(law.beta) - square(law.threshold) / 2;
  if (std::isnan(given.mu)) sum += std::log(law.mu) - rate * law.mu / spec.mu_max;
  if (std::isnan(given.scale)) sum -= std::log(law.scale) + rate * spec.scale_min / law.scale;
  if (std::isnan(given.across)) sum -= std::log(law.across) + rate * spec.scale_min / law.across;
  for (const double coefficient : law.coefficients) sum -= square(coefficient / coefficient_prior) / 2;
  return sum;
}

}  // namespace cyclothem
