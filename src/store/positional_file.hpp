#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "parallel/communicator.hpp"

namespace cyclothem {

/// Writes at chosen addresses of a file, whose other bytes other ranks may be writing. It throws std::system_error.
class PositionalFile {
 public:
  /// Creates the file if there is none.
  explicit PositionalFile(const std::filesystem::path& path);
  ~PositionalFile();
  PositionalFile(const PositionalFile&) = delete;
  PositionalFile& operator=(const PositionalFile&) = delete;

  void write(std::uint64_t address, std::span<const std::uint8_t> bytes) const;
  /// Zeros past the file's end.
  void read(std::uint64_t address, std::span<std::uint8_t> bytes) const;
  void resize(std::uint64_t size) const;
  void sync() const;

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  int descriptor_;
};

/// What to say if a file system has mixed up the writes of several nodes to one file.
constexpr const char* mixed_up_writes =
    "what several ranks wrote does not read back; run the command once more on one rank";

/// Writes the ranks' bytes one after another, each rank its own, reads them back and puts the file in place whole.
/// Collective.
void write_jointly(const std::filesystem::path& path, std::string_view own, const Communicator& ranks);

}  // namespace cyclothem
