#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "store/hdf5.hpp"

namespace cyclothem {

/// A part or an ensemble, read as the compressed chunks that it holds. Any damage throws h5::Error.
class StoredFile {
 public:
  StoredFile(const std::filesystem::path& path, std::span<const std::string> variables, std::int64_t identity);

  /// The realization at each position.
  [[nodiscard]] const std::vector<std::int64_t>& numbers() const { return numbers_; }

  /// Gets a variable's position in the list, a chunk's corner and its bytes.
  using ChunkVisitor = std::function<void(std::size_t, h5::Extent, std::span<const std::uint8_t>)>;

  /// Visits every chunk of a realization, after checking its checksum.
  void visit_chunks(std::size_t position, const ChunkVisitor& visit) const;

  [[nodiscard]] bool intact(std::size_t position) const;

  /// Whether the coordinates and surfaces that the file has can be read.
  [[nodiscard]] bool frame_intact() const;

 private:
  struct Dataset {
    h5::Handle handle;
    h5::Extent shape;
    h5::Extent chunk;
  };

  h5::Handle file_;
  std::vector<Dataset> datasets_;
  std::vector<std::int64_t> numbers_;
};

}  // namespace cyclothem
