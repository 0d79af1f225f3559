#pragma once

#include <variant>
#include <vector>

#include "core/matrix.hpp"
#include "core/text_file.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// Values on a regular lattice of nodes, which may be turned about its first node.
struct Raster {
  Matrix<double> values;  ///< [y, x]; NaN where undefined.
  double x = 0;           ///< Of the first node.
  double y = 0;
  double dx = 1;
  double dy = 1;
  double angle = 0;  ///< Radians, anticlockwise.

  /// Bilinear among the defined nodes. NaN where the nearest node is undefined or over half a spacing away.
  [[nodiscard]] double at(double east, double north) const;
};

/// Reads ESRI ASCII, Irap ASCII, or a table of x, y, z points with or without a header. The content tells which.
std::variant<Raster, std::vector<Point>> parse_surface(const TextFile& file);

}  // namespace cyclothem
