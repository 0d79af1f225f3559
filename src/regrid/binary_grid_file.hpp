#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "regrid/simulation_grid.hpp"

namespace cyclothem {

/// Reads the file that MODFLOW 6 writes beside a DIS or DISV package, as "MODFLOW 6: Description of Input and Output"
/// has it under "Binary Grid File". A cell is active if its IDOMAIN is positive. Throws an InputError.
std::unique_ptr<SimulationGrid> parse_binary_grid_file(const std::string& name, std::string_view bytes);

}  // namespace cyclothem
