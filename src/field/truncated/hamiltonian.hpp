#pragma once

#include <vector>

#include "field/observations.hpp"
#include "field/truncated/gaussian_prior.hpp"
#include "field/truncated/linear_constraints.hpp"

// Exact Hamiltonian Monte Carlo for a truncated Gaussian vector (Pakman and Paninski, 2014). With the prior's precision
// as the mass matrix, the velocity v is a draw of the prior and the motion is harmonic, x·cos t + v·sin t. Where it
// meets a constraint fᵀx = b, at time u, the impulse J = −2·fᵀẋ / fᵀCf reflects it and adds J·Cf·sin(t − u) from then
// on. No step size is needed, nothing is rejected, and C is never inverted.

namespace cyclothem {

/// The variance of the white noise that the sampler adds to each value. Without it, logs could be too rough for a
/// smooth covariance to match at all in floating point; much more would show as scars at the wells.
constexpr double well_nugget = 1e-4;

/// The reflections of one or more trajectories.
struct TrajectoryRecord {
  double time = 0;
  double work = 0;  ///< The sum of impulse times bound.
  Index reflections = 0;
  std::vector<double> by_value;
};

struct TrajectoryPlan {
  double length = 0;
  double nugget = well_nugget;
  double most_reflections = 0;  ///< In a unit of time. With more, the trajectory is given up.
  double afterward = 0;         ///< For one leg of a trajectory, the length of those that follow.
};

/// A way to integrate the equations of motion.
class Dynamics {
 public:
  virtual ~Dynamics() = default;

  /// Moves the values, which must be within the constraints, from time 0 to the plan's length, and adds each value's
  /// J·f·sin(T − u) to `impulses`, where T is the end of the whole trajectory. The velocities include the nugget's. The
  /// constraints may change between calls. Returns false, with the values unchanged, if it gave up.
  virtual bool integrate(const TrajectoryPlan& plan, std::span<const double> velocities, std::span<double> values,
                         std::span<double> impulses, TrajectoryRecord& record) = 0;

  /// Those with which the last call ended.
  [[nodiscard]] virtual std::vector<double> last_velocities() const = 0;
};

/// The plain way, for any prior and any constraints: each reflection updates and searches all values, so that a
/// trajectory costs their square.
class PlainDynamics : public Dynamics {
 public:
  /// Both must outlive it.
  PlainDynamics(const GaussianPrior& prior, const LinearConstraints& constraints)
      : prior_(prior), constraints_(constraints) {}

  bool integrate(const TrajectoryPlan& plan, std::span<const double> velocities, std::span<double> values,
                 std::span<double> impulses, TrajectoryRecord& record) override;
  [[nodiscard]] std::vector<double> last_velocities() const override { return velocities_; }

 private:
  const GaussianPrior& prior_;
  const LinearConstraints& constraints_;
  std::vector<double> velocities_;
};

/// One step of the chain. `velocity` is a draw of the prior, and the stream gives the nugget's. Returns false if the
/// trajectory was given up.
bool hmc_trajectory(Dynamics& dynamics, const TrajectoryPlan& plan, std::vector<double> velocity,
                    const RandomStream& stream, GaussianState& state, TrajectoryRecord& record);

/// For each value, the reflections in a unit of time that a draw of the prior would give.
std::vector<double> typical_reflections(const GaussianPrior& prior, const LinearConstraints& constraints);

/// Its lists are in the order of the prior's values.
SamplerDiagnostics diagnostics_of(const GaussianPrior& prior, const LinearConstraints& constraints,
                                  const TrajectoryRecord& record);

/// Where a value may start.
double middle_of(const Bounds& bounds);

}  // namespace cyclothem
