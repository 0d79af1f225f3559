#pragma once

#include <string>

#include "wells/formats/data_lines.hpp"
#include "wells/formats/well_table.hpp"

namespace cyclothem {

bool is_gslib(const Lines& lines);

/// The Geo-EAS form of GSLIB: a title, the number of columns, a line for each heading, and the rows.
WellTable parse_gslib(const std::string& file, const Lines& lines);

}  // namespace cyclothem
