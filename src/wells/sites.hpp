#pragma once

#include <span>
#include <vector>

#include "wells/log_rows.hpp"

/// Checks of the wells' positions that need all of them at once.
namespace cyclothem {

/// All the rows under one name, from any number of tables.
using NamedRows = std::vector<LogRows>;

/// Drops the rows at 0, 0 where the other wells are so far away that it must be a mark for no position, with a warning.
/// Returns whether it is such a mark.
bool leave_out_null_island(std::span<NamedRows> wells, Reading& reading);

/// Parts the rows of one name that no single hole could join, and warns. Each site's name ends with its position.
std::vector<NamedRows> split_by_site(NamedRows well, Reading& reading);

/// Whether positions that should be lengths are more likely longitudes and latitudes: they are in range, lie close
/// together far from 0, and have the many decimals that degrees need.
bool look_like_degrees(std::span<const Point> positions);

}  // namespace cyclothem
