#pragma once

#include <string>
#include <vector>

#include "wells/formats/data_lines.hpp"
#include "wells/formats/well_table.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

bool is_las(const Lines& lines);

/// A file in the Log ASCII Standard 1.2, 2.0 or 3.0. The logs are the set of data that has the facies, and the
/// inclinometry of LAS 3.0 is a survey. The name, position and datum of the header become columns, unless curves have
/// them.
std::vector<WellTable> parse_las(const std::string& file, const Lines& lines, Content wanted, const WellsSpec& spec);

}  // namespace cyclothem
