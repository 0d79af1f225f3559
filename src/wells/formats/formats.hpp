#pragma once

#include <filesystem>
#include <vector>

#include "wells/formats/well_table.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// The tables of a file in any format, which its content tells. `wanted` is what the study names the file as: at least
/// one table has that content, and a file of logs may bring its own collars and surveys.
std::vector<WellTable> tabulate_wells(const std::filesystem::path& path, Content wanted, const WellsSpec& spec);
std::vector<WellTable> tabulate_wells(const TextFile& file, Content wanted, const WellsSpec& spec);

}  // namespace cyclothem
