#pragma once

#include <cmath>

#include "core/special.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// A layer's thickness is mu · (W − threshold)^beta where its standard Gaussian field W passes the threshold, and 0
/// elsewhere (Allard et al., Eq. 1).
struct ThicknessLaw {
  double threshold = 0;
  double mu = 1;
  double beta = 1;
  double scale = 1;

  [[nodiscard]] double presence() const { return normal_cdf(-threshold); }
  [[nodiscard]] double thickness(double latent) const {
    return latent > threshold ? mu * std::pow(latent - threshold, beta) : 0;
  }
  [[nodiscard]] double latent(double thickness) const { return threshold + std::pow(thickness / mu, 1 / beta); }
  /// The share of a layer's area in which it is no thicker than this (Eq. 16).
  [[nodiscard]] double share_up_to(double thickness) const {
    return normal_mass(threshold, latent(thickness)) / presence();
  }
};

/// The isotropic Matérn correlation of a layer's field.
inline Structure layer_structure(double smoothness, double scale) {
  const CorrelationFunction shape = smoothness == 0.5 ? CorrelationFunction{CorrelationType::exponential}
                                                      : CorrelationFunction{CorrelationType::matern, smoothness};
  return {shape, shape, {scale, scale, 1}};
}

}  // namespace cyclothem
