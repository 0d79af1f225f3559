#pragma once

#include <vector>

#include "field/truncated/hamiltonian.hpp"

namespace cyclothem {

/// Draws a Gaussian vector within constraints, by exact trajectories through all its values at once.
class TruncatedSampler {
 public:
  /// Warms up from the stream. The prior and the map must outlive the sampler.
  TruncatedSampler(const GaussianPrior& prior, LinearConstraints constraints, const RandomStream& stream);

  [[nodiscard]] const SamplerDiagnostics& diagnostics() const { return diagnostics_; }

  /// Itself one draw, for a law that is sampled only once. It is within the constraints even if the sampler has not
  /// settled.
  [[nodiscard]] const GaussianState& warmed_up() const { return start_; }

  /// A few trajectories from the warmed-up state: draws from different streams are all but independent. No trajectory
  /// leaves an island of a map, so where there are islands each draw also warms up afresh, and jumps between its
  /// trajectories.
  [[nodiscard]] GaussianState draw(const RandomStream& stream) const;

 private:
  void warm_up(const RandomStream& stream);
  bool cool(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const;

  bool advance(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const;

  const GaussianPrior& prior_;
  LinearConstraints constraints_;
  std::vector<MapCell> on_islands_;
  double most_reflections_ = 0;  ///< In a unit of time.
  GaussianState start_;
  SamplerDiagnostics diagnostics_;
};

}  // namespace cyclothem
