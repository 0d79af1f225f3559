#pragma once

#include <filesystem>

namespace cyclothem {

/// A short, plain path to a folder, for MPI-IO. ROMIO takes all before a colon for the name of a file system, and ompio
/// copies paths into buffers of 256 bytes. The alias is /proc/self/fd/N, so it holds in this process and for as long as
/// this object lives.
class FolderAlias {
 public:
  explicit FolderAlias(const std::filesystem::path& folder);
  ~FolderAlias();
  FolderAlias(const FolderAlias&) = delete;
  FolderAlias& operator=(const FolderAlias&) = delete;

  [[nodiscard]] std::filesystem::path operator/(const std::filesystem::path& name) const;

 private:
  int descriptor_;
};

}  // namespace cyclothem
