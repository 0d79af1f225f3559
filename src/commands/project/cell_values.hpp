#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "models/model.hpp"

namespace cyclothem {

/// Makes `Setting::open_values`, which keeps what it has opened. The frame must outlive it, and be final by the first
/// call. A map holds at every level. An HDF5 file is read a tile at a time, and any other is held whole.
std::function<CubeReader(const std::filesystem::path&)> cell_value_opener(const Frame& frame, const std::string& crs);

}  // namespace cyclothem
