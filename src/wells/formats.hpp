#pragma once

#include "core/table.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Brings a file of any format (delimited text, GSLIB, LAS 2.0, RMS ASCII) to one table. The content tells the format.
/// A format's own mark for a missing value becomes an empty cell.
Table tabulate_wells(const TextFile& file, const WellsSpec& spec);

/// The form in which a logged code is compared: folded, and "3.0" the same as "3".
std::string code_key(std::string_view code);

}  // namespace cyclothem
