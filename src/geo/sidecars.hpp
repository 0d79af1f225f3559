#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The files that lie beside a map under its own name, and belong to it: a .prj with its coordinate system, a TIFF's
/// .tfw, and a shapefile's .shx. We choose them by that name; nothing in a file decides what else is opened.
namespace cyclothem {

/// The one with this ending, in small letters or in capitals, if it exists.
std::optional<std::filesystem::path> find_sidecar(const std::filesystem::path& map, std::string_view ending);

/// All that exist. A copy of the map needs them too.
std::vector<std::filesystem::path> sidecars_of(const std::filesystem::path& map);

/// The text of the .prj, or empty.
std::string sidecar_crs(const std::filesystem::path& map);

}  // namespace cyclothem
