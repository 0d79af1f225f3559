#pragma once

#include <filesystem>

namespace cyclothem {

/// A lock that the kernel holds on a file and drops when the process ends, however it ends.
class FileLock {
 public:
  enum class Outcome { held, busy, unsupported };

  /// Creates the file if need be, and takes no lock yet.
  explicit FileLock(const std::filesystem::path& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  Outcome take_alone();
  Outcome try_alone();
  Outcome take_shared();

 private:
  [[nodiscard]] Outcome apply(int operation) const;

  int descriptor_;
};

}  // namespace cyclothem
