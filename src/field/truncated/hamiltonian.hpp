#pragma once

#include <vector>

#include "field/observations.hpp"
#include "field/truncated/gaussian_prior.hpp"
#include "field/truncated/linear_constraints.hpp"

namespace cyclothem {

/// The variance of the white noise that the sampler adds to each value. Without it, logs could be too rough for a
/// smooth covariance to match at all in floating point; much more would show as scars at the wells.
constexpr double well_nugget = 1e-4;

/// What trajectories have met.
struct TrajectoryRecord {
  double time = 0;
  double work = 0;  ///< The sum of impulse times bound.
  Index reflections = 0;
  std::vector<double> by_value;
  std::vector<double> pushes;  ///< The sum of each value's impulses.
};

struct TrajectoryPlan {
  double length = 0;
  double nugget = well_nugget;
  double most_reflections = 0;  ///< In a unit of time.
};

/// One trajectory of exact Hamiltonian Monte Carlo (Pakman and Paninski, 2014). It is x·cos t + v·sin t with v drawn
/// from the law, and is reflected where it meets a constraint. Returns false if it gave up.
bool hmc_trajectory(const GaussianPrior& prior, const LinearConstraints& constraints, const TrajectoryPlan& plan,
                    const RandomStream& stream, GaussianState& state, TrajectoryRecord& record);

/// For each value, the reflections in a unit of time that a draw of the prior would give.
std::vector<double> typical_reflections(const GaussianPrior& prior, const LinearConstraints& constraints);

SamplerDiagnostics diagnostics_of(const GaussianPrior& prior, const LinearConstraints& constraints,
                                  const TrajectoryRecord& record);

/// Where a value may start.
double middle_of(const Bounds& bounds);

}  // namespace cyclothem
