#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "parallel/communicator.hpp"
#include "store/manifest.hpp"

namespace cyclothem {

/// The realizations that a folder holds, in its parts, its shard files and its ensemble.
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

/// The same without the parts: what runs have ended with, and commands may read.
Inventory take_published_inventory(const FolderPaths& paths, const Manifest& manifest, const Communicator& ranks);

/// Of these files alone, with every checksum verified. One that is gone counts as empty.
Inventory take_inventory_of(const std::vector<std::filesystem::path>& files, const Manifest& manifest,
                            const Communicator& ranks);

/// Names that no other run, on any node, will choose.
std::filesystem::path new_part_path(const FolderPaths& paths, std::int64_t first_number);
std::filesystem::path new_shard_path(const FolderPaths& paths, std::int64_t first_number);
/// The number that such a name was made from.
std::int64_t first_number_of(const std::filesystem::path& path);

/// The files in parts/ or shards/ that the program named, with this ending after ".h5", by their first numbers.
std::vector<std::filesystem::path> list_parts(const FolderPaths& paths, std::string_view ending = "");
std::vector<std::filesystem::path> list_shards(const FolderPaths& paths, std::string_view ending = "");

}  // namespace cyclothem
