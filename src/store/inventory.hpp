#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "parallel/communicator.hpp"
#include "store/manifest.hpp"

namespace cyclothem {

/// The realizations that a folder holds, in its ensemble and its parts.
struct Inventory {
  struct File {
    std::filesystem::path path;
    std::string damage;  ///< Empty if there is none.
  };

  struct Item {
    std::int64_t number = 0;
    std::size_t file = 0;
    std::size_t position = 0;
  };

  std::vector<File> files;
  std::vector<Item> items;  ///< Each sound realization once, in order. The root alone has them.

  [[nodiscard]] std::vector<std::int64_t> numbers() const;
  [[nodiscard]] std::vector<std::string> damage() const;
};

/// Needs no lock, and is right also while runs are at work. Without `verify` it checks the files' structure, which
/// finds a truncated one; with it, every chunk's checksum. The ranks share the reading.
Inventory take_inventory(const FolderPaths& paths, const Manifest& manifest, bool verify,
                         const Communicator& ranks = Communicator());

/// A name for a part that no other run, on any node, will choose.
std::filesystem::path new_part_path(const FolderPaths& paths, std::int64_t first_number);

/// The files in parts/ that the program named, with this ending after ".h5".
std::vector<std::filesystem::path> list_parts(const FolderPaths& paths, std::string_view ending = "");

}  // namespace cyclothem
