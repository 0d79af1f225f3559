#pragma once

#include <span>
#include <string>

#include "core/matrix.hpp"
#include "grid/frame.hpp"

namespace cyclothem {

/// A value for each of a grid's columns.
struct MapBand {
  std::string name;
  Matrix<double> values;  ///< [y, x]; NaN is no data.
};

/// The bytes of a GeoTIFF of 32-bit floats, with the frame's angle and coordinate system. Throws an InputError if GDAL
/// is not installed.
std::string encode_geotiff(const Frame& frame, std::span<const MapBand> bands);

}  // namespace cyclothem
