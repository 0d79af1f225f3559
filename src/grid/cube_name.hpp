#pragma once

#include <filesystem>

#include "core/text.hpp"

namespace cyclothem {

/// Whether a file's name says that it is HDF5, with values on the grid's cells.
inline bool is_cube_name(const std::filesystem::path& path) {
  return is_among(fold(path.extension().string()), ".h5 .hdf5 .nc");
}

}  // namespace cyclothem
