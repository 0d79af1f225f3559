#pragma once

#include <filesystem>

namespace cyclothem {

/// A lock that the kernel holds on a file and drops when the process ends, however it ends.
class FileLock {
 public:
  enum class Outcome { held, busy, unsupported };

  /// Creates the file if need be, and takes no lock yet.
  explicit FileLock(const std::filesystem::path& path);
  static constexpr struct Alone {
  } alone{};
  /// Waits until it has the lock alone, if the file system has locks.
  FileLock(const std::filesystem::path& path, Alone /*tag*/) : FileLock(path) { take_alone(); }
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
