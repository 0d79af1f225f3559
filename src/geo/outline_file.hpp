#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "core/matrix.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// The mask for `Frame::set_outline`, from GeoJSON, a shapefile, a GeoPackage or a table of x and y. The content tells
/// which. A file that names another system than `crs` is projected. Throws an InputError if no column lies inside.
Matrix<std::uint8_t> read_outline(const std::filesystem::path& path, const Grid& grid, const std::string& crs);

}  // namespace cyclothem
