#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "core/random.hpp"

namespace cyclothem {

/// A centred Gaussian vector of values, and of plane coefficients that are jointly Gaussian with them.
struct GaussianState {
  std::vector<double> values;
  std::vector<double> coefficients;
};

/// What the truncated sampler needs of a Gaussian law: draws and columns of the covariance, but never its inverse.
class GaussianPrior {
 public:
  virtual ~GaussianPrior() = default;

  [[nodiscard]] virtual GaussianState draw(const RandomStream& stream) const = 0;
  [[nodiscard]] virtual double covariance(Index first, Index second) const = 0;

  /// The values that follow from the plane coefficients.
  [[nodiscard]] virtual std::vector<double> values_of(std::span<const double> coefficients) const = 0;

  /// Adds multiples of one value's covariance with all values to two vectors.
  virtual void add_column(Index value, double for_first, std::span<double> first, double for_second,
                          std::span<double> second) const = 0;

  /// hidden += Cov(hidden, values) · weights
  virtual void add_to_coefficients(std::span<const double> weights, std::span<double> coefficients) const = 0;
};

}  // namespace cyclothem
