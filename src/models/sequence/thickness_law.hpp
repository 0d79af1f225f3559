#pragma once

#include <cmath>
#include <vector>

#include "core/special.hpp"

namespace cyclothem {

/// A layer's thickness is mu · (W − threshold)^beta where its Gaussian field W passes the threshold, and 0 elsewhere
/// (Allard et al., Eq. 1). W has a variance of 1, and a mean that is the sum of the coefficients times their
/// covariates.
struct ThicknessLaw {
  double threshold = 0;
  double mu = 1;
  double beta = 1;
  double scale = 1;
  double across = 0;  ///< These two are as in LayerSpec.
  double angle = 0;
  std::vector<double> coefficients;

  /// Where the field's mean is this.
  [[nodiscard]] double presence(double mean = 0) const { return normal_cdf(mean - threshold); }
  [[nodiscard]] double thickness(double latent) const {
    return latent > threshold ? mu * std::pow(latent - threshold, beta) : 0;
  }
  [[nodiscard]] double latent(double thickness) const { return threshold + std::pow(thickness / mu, 1 / beta); }
  /// Among places where the field has these means, the share of a layer's area in which it is no thicker than this
  /// (Eq. 16).
  [[nodiscard]] double share_up_to(double thickness, const std::vector<double>& means) const {
    const double most = latent(thickness);
    double thinner = 0;
    double present = 0;
    for (const double mean : means) {
      thinner += normal_mass(threshold - mean, most - mean);
      present += presence(mean);
    }
    return thinner / present;
  }
};

}  // namespace cyclothem
