#pragma once

#include <string>

#include "export/export.hpp"

namespace cyclothem {

/// The text of an IMS package whose limits suit these cells' conductances, for heads near the grid's elevations.
std::string modflow_solver_settings(const ExportedGrid& cells);

/// A comment for the model's name file, if rounding at heads near the grid's elevations may keep its budget from
/// closing to 0.01 %. It names the datum from which to count them.
std::string modflow_datum_advice(const ExportedGrid& cells);

}  // namespace cyclothem
