#pragma once

#include <string>
#include <vector>

#include "geo/workbook.hpp"
#include "wells/formats/well_table.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// A table of text with any separator.
WellTable parse_delimited(const TextFile& file, const WellsSpec& spec);

/// Tells by their headings which sheets hold logs, collars and surveys, and drops the others. If logs are `wanted` one
/// sheet must hold them, or `spec.sheet` must name it.
std::vector<WellTable> sort_worksheets(const std::string& file, std::vector<Worksheet> sheets, Content wanted,
                                       const WellsSpec& spec);

}  // namespace cyclothem
