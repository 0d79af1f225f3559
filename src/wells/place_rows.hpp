#pragma once

#include <vector>

#include "wells/assemble.hpp"
#include "wells/sites.hpp"

namespace cyclothem {

/// Builds a well from rows whose elevations are settled: it turns depths into elevations, gives each of a table's tops
/// its base, joins the rows, and lays them along the hole's path. `files` names the tables.
Well place_rows(const NamedRows& parts, const std::vector<std::string>& files, std::vector<OverlappingRows>& overlaps,
                Reading& reading);

}  // namespace cyclothem
