#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "store/hdf5.hpp"

namespace cyclothem {

/// The corners of the chunks of a dataset's first realization.
std::vector<h5::Extent> chunk_corners(hid_t dataset);

/// A part or an ensemble, read as the compressed chunks that it holds. Any damage throws h5::Error.
class StoredFile {
 public:
  StoredFile(const std::filesystem::path& path, std::span<const std::string> variables, std::int64_t identity);

  /// The realization at each position.
  [[nodiscard]] const std::vector<std::int64_t>& numbers() const { return numbers_; }

  /// Visits the bytes of every chunk of a realization, variable by variable, after checking their checksum.
  void visit_chunks(std::size_t position, const std::function<void(std::span<const std::uint8_t>)>& visit) const;
  /// In the same order, from the index alone.
  void add_chunk_sizes(std::size_t position, std::vector<std::uint64_t>& sizes) const;
  [[nodiscard]] bool intact(std::size_t position) const;

  /// Whether all that the file holds besides the variables can be read: its axes and bounding surfaces.
  [[nodiscard]] bool frame_intact() const;

 private:
  struct Dataset {
    std::string name;
    h5::Handle handle;
    std::vector<h5::Extent> corners;
  };

  h5::Handle file_;
  std::vector<Dataset> datasets_;
  std::vector<std::int64_t> numbers_;
};

}  // namespace cyclothem
