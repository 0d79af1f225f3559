#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "regrid/upscaling.hpp"

namespace cyclothem {

// A realization's arrays on a simulator's grid, in that grid's order. Each function makes the folder.

/// k.txt, k22.txt, k33.txt, porosity.txt, facies.txt and a fraction-N.txt for each facies, for OPEN/CLOSE. MODFLOW
/// reads a DIS array a row at a time and drops the rest of the line, so a line has one value.
void write_modflow_arrays(const CoarseCells& cells, const std::filesystem::path& folder);

/// properties.inc for a deck's GRID section, and regions.inc for its REGIONS section.
void write_eclipse_arrays(const CoarseCells& cells, const std::string& title, std::span<const std::string> facies,
                          const std::filesystem::path& folder);

}  // namespace cyclothem
