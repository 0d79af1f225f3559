#include "field/truncated/truncated_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "field/truncated/island_jumps.hpp"

namespace cyclothem {
TruncatedSampler::TruncatedSampler(const GaussianPrior& law, LinearConstraints walls, const RandomStream& stream)
    : law_(law), walls_(std::move(walls)) {
  const std::vector<double> typical = typical_reflections(law, walls_);
  for (const MapCell& cell : walls_.cells) {
    if (walls_.map->has_islands(cell.facies)) on_islands_.push_back(cell);
  }
  most_reflections_ = 1e5 + 1000 * std::accumulate(typical.begin(), typical.end(), 0.0);
  warm_up(stream);
}

// A start far from the mode would take countless reflections, so the nugget begins at 1, where any start is near it,
// and shrinks by steps. Values also change islands only while it is large, so the steps are then more, and crowd there.
bool TruncatedSampler::cool(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const {
  state = law_.draw(stream);
  std::ranges::transform(walls_.bounds, state.values.begin(), middle_of);
  for (const MapCell& cell : walls_.cells) {
    for (int axis = 0; axis < 2; ++axis) state.values[cell.values[axis]] = cell.start[axis];
  }
  std::ranges::fill(state.hidden, 0.0);
  // Slower cooling gives islands truer weights, so it is as slow as a fixed amount of work allows.
  const int paths = on_islands_.empty() ? 30 : std::clamp(24'000 / static_cast<int>(walls_.cells.size()), 120, 480);
  for (int path = 0; path < paths; ++path) {
    const double part = path / (paths - 1.0);
    const double nugget = std::pow(well_nugget, on_islands_.empty() ? part : (part + 2 * std::pow(part, 5)) / 3);
    const RandomStream own = stream.child(path);
    record = {};
    if (!hmc_trajectory(law_, walls_, {0.3 + 0.6 * own.uniform(0), nugget, most_reflections_}, own, state, record))
      return false;
    gibbs_scan(law_, walls_, on_islands_, nugget, own.child("gibbs"), state);
    if (path % 4 == 0) propagative_scan(law_, walls_, on_islands_, nugget, own.child("propagative"), state);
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
  strain_ = diagnostics_of(law_, walls_, record);
  strain_.settled = settled;
  most_reflections_ *= 100;
}

// A quarter turn forgets all that the bounds leave free. A value that the law presses against a bound forgets only a
// third of its height in any one path, however long, so short paths with fresh velocities lie between the long ones.
bool TruncatedSampler::advance(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const {
  constexpr int paths = 8;
  for (int path = 0; path < paths; ++path) {
    const RandomStream own = stream.child(path);
    const double chance = own.uniform(0);
    double length = 0.1 + 0.3 * chance;
    if (path == 0) length = pi / 2;
    if (path == paths - 1) length = 1.2 + 0.6 * chance;
    if (!hmc_trajectory(law_, walls_, {length, well_nugget, most_reflections_}, own, state, record)) return false;
    propagative_scan(law_, walls_, on_islands_, well_nugget, own.child("propagative"), state);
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
