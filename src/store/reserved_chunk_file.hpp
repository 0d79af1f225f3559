#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>

#include "store/hdf5.hpp"

namespace cyclothem {

/// A new HDF5 file in which one rank makes room for compressed chunks, and any rank then puts their bytes. HDF5 has no
/// parallel write of such chunks, so a file driver of our own notes where each would go, and leaves it out.
class ReservedChunkFile {
 public:
  /// There must be no file at the path.
  explicit ReservedChunkFile(const std::filesystem::path& path);
  ~ReservedChunkFile();
  ReservedChunkFile(const ReservedChunkFile&) = delete;
  ReservedChunkFile& operator=(const ReservedChunkFile&) = delete;

  [[nodiscard]] hid_t handle() const { return file_; }
  /// Enters a chunk in a dataset's index, and returns its address.
  std::uint64_t reserve(hid_t dataset, const h5::Extent& corner, std::size_t size);
  /// Gives the file the length of all that is reserved. Call it before others write there.
  void extend();
  /// Close its datasets first.
  void close();

  struct Disk;

 private:
  std::unique_ptr<Disk> disk_;
  h5::Handle driver_;
  h5::Handle file_;
};

}  // namespace cyclothem
