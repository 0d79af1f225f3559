#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "grid/tiling.hpp"

namespace cyclothem {

/// The /latent [realization, field, z, y, x] of any HDF5 file, in any precision. Every fault is an InputError that
/// names the file.
class LatentFile {
 public:
  /// Throws unless it has so many fields on this grid.
  LatentFile(const std::filesystem::path& path, const Grid& grid, Index fields);
  ~LatentFile();
  LatentFile(const LatentFile&) = delete;
  LatentFile& operator=(const LatentFile&) = delete;

  [[nodiscard]] Index realizations() const;

  /// `values` is [field, z, column of the tile].
  void read(Index realization, const Tile& tile, std::span<float> values) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
