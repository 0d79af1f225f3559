#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "grid/frame.hpp"
#include "regrid/overlap.hpp"
#include "regrid/simulation_grid.hpp"

namespace cyclothem {

/// How much of a simulation grid a realization fills, in active cells.
struct Coverage {
  Index active = 0;
  Index empty = 0;   ///< Those that hold no facies at all.
  Index scanty = 0;  ///< The others that are less than half full.
  Index first_empty = -1;
};

/// `facies` is [z, y, x].
Coverage coverage_of(const Overlap& overlap, const SimulationGrid& onto, std::span<const std::uint8_t> facies);

/// Of the deposit, in world coordinates.
Extent extent_of(const Frame& frame);

/// "layer 1, row 2, column 3", counted as the simulator does.
std::string cell_name(const SimulationGrid& onto, Index cell);

/// Ends a message on grids that do not fit: two lines with their extents, and one with the likely cause if another
/// unit, a missing origin or the sign of the depths would explain it.
std::string compare_extents(const Frame& frame, const SimulationGrid& onto);

}  // namespace cyclothem
