#pragma once

#include <optional>
#include <vector>

#include "core/text_file.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// The points of a table with or without a header.
struct PointTable {
  std::vector<Point> points;
  bool geographic = false;     ///< The headings say that x and y are longitude and latitude.
  std::vector<double> values;  ///< One for each point, from `parse_valued_points` alone.
};

/// Reads x, y and z. Points whose z marks no data are left out.
PointTable parse_surface_points(const TextFile& file);

/// Reads x, y, z and a value, which is headed `value` or is the one other column. Points whose value marks no data are
/// left out. Nothing if the table has only three columns.
std::optional<PointTable> parse_valued_points(const TextFile& file);

/// Reads x and y, in the order of the rows; z is 0.
PointTable parse_outline_points(const TextFile& file);

}  // namespace cyclothem
