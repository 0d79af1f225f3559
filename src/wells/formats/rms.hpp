#pragma once

#include <string>

#include "wells/formats/data_lines.hpp"
#include "wells/formats/well_table.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

bool is_rms(const Lines& lines);

/// An RMS ASCII well, whose z is depth below zero. The codes of a discrete log take their names from the header, unless
/// `rename` has the code.
WellTable parse_rms(const std::string& file, const Lines& lines, const WellsSpec& spec);

}  // namespace cyclothem
