#pragma once

#include <vector>

#include "field/truncated/gaussian_prior.hpp"
#include "field/truncated/linear_constraints.hpp"

namespace cyclothem {

/// The variance of the white noise that the sampler adds to each value. Without it, logs could be too rough for a
/// smooth covariance to match at all in floating point; much more would show as scars at the wells.
constexpr double well_nugget = 1e-4;

/// How hard the bounds press on a law: about 1 on both counts if they come from a draw of that law.
struct SamplerDiagnostics {
  /// The mean of xᵀC⁻¹x / n.
  double energy = 0;
  /// For each value, its reflections in a unit of time, and those that a typical draw would give.
  std::vector<double> reflections;
  std::vector<double> typical;
  /// False if the reflections grew past all use, and the sampler gave up.
  bool settled = true;
};

/// What paths have met.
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

/// One path of exact Hamiltonian Monte Carlo (Pakman and Paninski, 2014). It is x·cos t + v·sin t with v drawn from the
/// law, and is reflected where it meets a wall. Returns false if it gave up.
bool hmc_trajectory(const GaussianPrior& law, const LinearConstraints& walls, const TrajectoryPlan& plan,
                    const RandomStream& stream, GaussianState& state, TrajectoryRecord& record);

/// For each value, the reflections in a unit of time that a draw of the law would give.
std::vector<double> typical_reflections(const GaussianPrior& law, const LinearConstraints& walls);

SamplerDiagnostics diagnostics_of(const GaussianPrior& law, const LinearConstraints& walls,
                                  const TrajectoryRecord& record);

/// Where a value may start.
double middle_of(const Bounds& bounds);

}  // namespace cyclothem
