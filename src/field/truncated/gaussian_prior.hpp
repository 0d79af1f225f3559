#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "core/random.hpp"

namespace cyclothem {

/// A state of the sampler's chain. Every move is linear in the velocities and in columns of the covariance C, so
///
///     values = (a combination of the velocities, which is a draw of the prior) + C · weights + nugget.
///
/// The weights are thus dual kriging weights, which no system has to be solved for.
struct GaussianState {
  std::vector<double> values;
  std::vector<double> nugget;  ///< The white noise in each value.
  std::vector<double> weights;
};

/// What the truncated sampler needs of a centred Gaussian vector: draws and columns of the covariance, but never its
/// inverse. None of them includes the sampler's nugget.
class GaussianPrior {
 public:
  virtual ~GaussianPrior() = default;

  [[nodiscard]] virtual std::vector<double> draw(const RandomStream& stream) const = 0;
  [[nodiscard]] virtual double covariance(Index first, Index second) const = 0;

  /// Adds multiples of one value's covariance with all values to two vectors.
  virtual void add_column(Index value, double for_first, std::span<double> first, double for_second,
                          std::span<double> second) const = 0;
};

}  // namespace cyclothem
