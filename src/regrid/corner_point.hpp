#pragma once

#include <memory>

#include "regrid/deck.hpp"
#include "regrid/simulation_grid.hpp"

namespace cyclothem {

/// Reads a corner-point grid from SPECGRID or DIMENS, COORD and ZCORN, with ACTNUM, MAPAXES, MAPUNITS and GRIDUNIT if
/// it has them. Elevations are minus its depths. Throws an InputError.
std::unique_ptr<SimulationGrid> parse_corner_point_grid(TextFile file, const IncludeReader& include,
                                                        Index most_cells = most_simulation_cells);

}  // namespace cyclothem
