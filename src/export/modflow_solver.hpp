#pragma once

#include <string>

#include "export/export.hpp"

namespace cyclothem {

/// The text of an IMS package whose limits suit these cells' conductances, for heads near the grid's elevations.
std::string modflow_solver_settings(const ExportedGrid& cells);

}  // namespace cyclothem
