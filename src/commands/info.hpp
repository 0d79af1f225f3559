#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "store/manifest.hpp"

namespace cyclothem {

/// What an output folder holds, for `cyclothem info`.
struct FolderReport {
  Manifest manifest;
  std::int64_t finished = 0;
  std::int64_t missing = 0;  ///< Of those requested.
  std::int64_t in_ensemble = 0;
  std::int64_t in_shards = 0;  ///< The others are still in parts.
  /// For each of the manifest's builds, the realizations that it drew, as for `export --select`: "0-4,7".
  std::vector<std::string> drawn_by;
  double bytes = 0;
  std::vector<std::string> damage;
};

/// Reads without a lock, so it is safe beside a run. With `verify` it checks every stored chunk, and the copy of the
/// inputs.
FolderReport describe_folder(const std::filesystem::path& folder, bool verify);

}  // namespace cyclothem
