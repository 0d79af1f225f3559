#pragma once

#include <vector>

#include "flow/medium.hpp"

namespace cyclothem {

/// Where a particle starts, or crosses a face.
struct PathPoint {
  std::array<Index, 3> cell{};  ///< The one that it starts in or leaves.
  Point within{};               ///< From 0 to 1 across that cell.
  double time = 0;
};

struct Trajectories {
  std::vector<double> arrival_times;          ///< Infinite for a particle that cannot arrive.
  std::vector<std::vector<PathPoint>> paths;  ///< By particle, if the spec asks for pathlines.
};

/// Follows particles from the inlet face to the outlet, along Pollock's (1988) exact paths. They start evenly over the
/// face's active area. Collective over the medium's ranks, which all get the result.
Trajectories track_particles(const Medium& medium, const TransportSpec& spec);

}  // namespace cyclothem
