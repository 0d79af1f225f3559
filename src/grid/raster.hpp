#pragma once

#include <optional>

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
  double dy = 1;     ///< Negative where the rows run southward.
  double angle = 0;  ///< Radians, anticlockwise.

  /// Bilinear among the defined nodes. NaN where the nearest node is undefined or over half a spacing away.
  [[nodiscard]] double at(double east, double north) const;
};

/// Whether a value is one that programs write for no data, with or without saying so: -9999 and its kin.
bool marks_no_elevation(double value);

/// Reads an ESRI ASCII or Irap ASCII raster. Nothing if the file does not begin as one.
std::optional<Raster> parse_ascii_raster(const TextFile& file);

}  // namespace cyclothem
