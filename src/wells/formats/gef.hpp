#pragma once

#include <string>

#include "wells/formats/data_lines.hpp"
#include "wells/formats/well_table.hpp"

namespace cyclothem {

bool is_gef(const Lines& lines);

/// A GEF-BORE report. The facies is the soil code, which is the first text after the numbers of a row.
WellTable parse_gef(const std::string& file, const Lines& lines);

}  // namespace cyclothem
