#pragma once

#include "core/table.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Brings a file of any format (delimited text, GSLIB, LAS 2.0, RMS ASCII) to one table. The content tells the format.
/// A format's own mark for a missing value becomes an empty cell.
Table tabulate_wells(const TextFile& file, const WellsSpec& spec);

}  // namespace cyclothem
