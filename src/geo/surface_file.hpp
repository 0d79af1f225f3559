#pragma once

#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "core/log.hpp"
#include "core/matrix.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// A raster's values at the centres of the columns, [y, x] with NaN where it has none; or scattered points in grid
/// coordinates, for the caller to interpolate.
using SurfaceData = std::variant<Matrix<double>, std::vector<Point>>;

/// Reads an ESRI ASCII, Irap ASCII, GeoTIFF, Surfer or ZMAP+ raster, or a table of points. The content tells which. A
/// file that names another system than `crs` is projected. Throws an InputError if all of it lies outside the grid.
SurfaceData read_surface(const std::filesystem::path& path, const Grid& grid, const std::string& crs, Log& log);

}  // namespace cyclothem
