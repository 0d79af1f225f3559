#pragma once

#include <functional>
#include <vector>

#include "flow/upscale.hpp"

namespace cyclothem {

/// Where the results of one realization lie in its record. Those of blocks run x fastest.
struct FlowRecord {
  FlowRecord(const FlowSpec& spec, const Grid& grid);

  Range conductivity;
  Range principal_values;
  Range principal_directions;
  Range wiener_lower;
  Range wiener_upper;
  Range arrival_time;
  Range path_points;  ///< [particle, step, axis] in world coordinates, padded with NaN.
  Range path_times;   ///< [particle, step]

  [[nodiscard]] Index size() const { return path_times.end(); }
};

/// The upscaling and transport of one realization, as a record. Blocks are dealt out to the ranks if there are
/// enough, and else the ranks share each block. Collective.
std::vector<double> simulate_flow(const FlowSpec& spec, const Frame& frame,
                                  const std::function<Properties(const Tile&)>& properties_on,
                                  const Communicator& ranks);

}  // namespace cyclothem
