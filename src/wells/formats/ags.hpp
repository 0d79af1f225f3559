#pragma once

#include <string>
#include <vector>

#include "wells/formats/data_lines.hpp"
#include "wells/formats/well_table.hpp"

namespace cyclothem {

bool is_ags(const Lines& lines);

/// A file of AGS 3 or 4. The logs are its GEOL group, the collars HOLE or LOCA, and the surveys HORN. The other groups
/// are not read, so their faults do no harm.
std::vector<WellTable> parse_ags(const std::string& file, const Lines& lines, Content wanted);

}  // namespace cyclothem
