#include "field/truncated/truncated_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "field/truncated/island_jumps.hpp"

namespace cyclothem {
TruncatedSampler::TruncatedSampler(const GaussianPrior& prior, LinearConstraints constraints,
                                   const RandomStream& stream)
    : prior_(prior), constraints_(std::move(constraints)) {
  const std::vector<double> typical = typical_reflections(prior, constraints_);
  for (const MapCell& cell : constraints_.cells) {
    if (constraints_.map->has_islands(cell.facies)) on_islands_.push_back(cell);
  }
  most_reflections_ = 1e5 + 1000 * std::accumulate(typical.begin(), typical.end(), 0.0);
  warm_up(stream);
}

// A start far from the mode would take countless reflections, so the nugget begins at 1, where any start is near it,
// and shrinks by steps. Values also change islands only while it is large, so the steps are then more, and crowd there.
bool TruncatedSampler::cool(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const {
  state = prior_.draw(stream);
  std::ranges::transform(constraints_.bounds, state.values.begin(), middle_of);
  for (const MapCell& cell : constraints_.cells) {
    for (int axis = 0; axis < 2; ++axis) state.values[cell.values[axis]] = cell.start[axis];
  }
  std::ranges::fill(state.coefficients, 0.0);
  // Slower cooling gives islands truer weights, so it is as slow as a fixed amount of work allows.
  const int trajectories =
      on_islands_.empty() ? 30 : std::clamp(24'000 / static_cast<int>(constraints_.cells.size()), 120, 480);
  for (int trajectory = 0; trajectory < trajectories; ++trajectory) {
    const double part = trajectory / (trajectories - 1.0);
    const double nugget = std::pow(well_nugget, on_islands_.empty() ? part : (part + 2 * std::pow(part, 5)) / 3);
    const RandomStream own = stream.child(trajectory);
    record = {};
    if (!hmc_trajectory(prior_, constraints_, {0.3 + 0.6 * own.uniform(0), nugget, most_reflections_}, own, state,
                        record))
      return false;
    gibbs_scan(prior_, constraints_, on_islands_, nugget, own.child("gibbs"), state);
    if (trajectory % 4 == 0)
      propagative_scan(prior_, constraints_, on_islands_, nugget, own.child("propagative"), state);
  }
  return true;
}

void TruncatedSampler::warm_up(const RandomStream& stream) {
  TrajectoryRecord record;
  bool settled = cool(start_, stream.child("cooling"), record);
  for (int round = 0; round < 3 && settled; ++round) {
    if (round < 2) record = {};
    settled = advance(start_, stream.child("settling").child(round), record);
  }
  diagnostics_ = diagnostics_of(prior_, constraints_, record);
  diagnostics_.settled = settled;
  most_reflections_ *= 100;
}

// A quarter turn forgets all that the bounds leave free. A value that the prior presses against a bound forgets only a
// third of its height in any one trajectory, however long, so short trajectories with fresh velocities lie between the
// long ones.
bool TruncatedSampler::advance(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const {
  constexpr int trajectories = 8;
  for (int trajectory = 0; trajectory < trajectories; ++trajectory) {
    const RandomStream own = stream.child(trajectory);
    const double chance = own.uniform(0);
    double length = 0.1 + 0.3 * chance;
    if (trajectory == 0) length = pi / 2;
    if (trajectory == trajectories - 1) length = 1.2 + 0.6 * chance;
    if (!hmc_trajectory(prior_, constraints_, {length, well_nugget, most_reflections_}, own, state, record))
      return false;
    propagative_scan(prior_, constraints_, on_islands_, well_nugget, own.child("propagative"), state);
  }
  return true;
}

GaussianState TruncatedSampler::draw(const RandomStream& stream) const {
  GaussianState state = start_;
  TrajectoryRecord record;
  const bool started = on_islands_.empty() || (cool(state, stream.child("cooling"), record) &&
                                               advance(state, stream.child("settling"), record));
  if (!started || !advance(state, stream, record))
    throw std::runtime_error("the sampler at the wells is caught between its bounds");
  return state;
}

}  // namespace cyclothem
