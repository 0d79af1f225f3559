#include "store/inventory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "store/checkpoints.hpp"
#include "store/stored_file.hpp"

namespace cyclothem {
namespace {

constexpr std::string_view part_pattern = "part-00000000-0000000000000000.h5";

bool is_part_name(std::string_view name, std::string_view ending) {
  const auto fits = [](char pattern, unsigned char letter) {
    return pattern == '0' ? std::isxdigit(letter) != 0 : pattern == static_cast<char>(letter);
  };
  return name.size() == part_pattern.size() + ending.size() && name.ends_with(ending) &&
         std::equal(part_pattern.begin(), part_pattern.end(), name.begin(), fits);
}

void add_file(Inventory& inventory, const std::filesystem::path& path, const Manifest& manifest, bool verify) {
  std::string damage;
  try {
    const StoredFile file(path, manifest.variables, manifest.identity());
    std::vector<std::string> lost;
    for (std::size_t position = 0; position < file.numbers().size(); ++position) {
      if (!verify || file.intact(position)) {
        inventory.items.push_back({file.numbers()[position], inventory.files.size(), position});
      } else {
        lost.push_back(std::to_string(file.numbers()[position]));
      }
    }
    if (verify && !file.frame_intact()) damage = "its coordinates fail their checksum";
    if (!lost.empty()) damage = "the checksum fails for realization " + first_few(lost);
  } catch (const h5::Error& error) {
    if (!std::filesystem::exists(path)) return;
    damage = error.what();
  }
  inventory.files.push_back({path, damage});
}

}  // namespace

std::vector<std::int64_t> Inventory::numbers() const {
  std::vector<std::int64_t> result(items.size());
  std::ranges::transform(items, result.begin(), &Item::number);
  return result;
}

std::vector<std::string> Inventory::damage() const {
  std::vector<std::string> result;
  for (const auto& [path, what] : files) {
    if (!what.empty()) result.push_back(fmt::format("{} is damaged ({})", path.string(), what));
  }
  return result;
}

// A run publishes the ensemble before it removes the parts in it. So the ensemble is read last: it then has any part
// that vanished meanwhile.
Inventory take_inventory(const FolderPaths& paths, const Manifest& manifest, bool verify) {
  Inventory inventory;
  for (const std::filesystem::path& part : list_parts(paths)) add_file(inventory, part, manifest, verify);
  if (std::filesystem::exists(paths.ensemble())) add_file(inventory, paths.ensemble(), manifest, verify);
  std::ranges::stable_sort(inventory.items, {},
                           [](const Inventory::Item& item) { return std::pair(item.number, ~item.file); });
  const auto same = [](const Inventory::Item& a, const Inventory::Item& b) { return a.number == b.number; };
  inventory.items.erase(std::unique(inventory.items.begin(), inventory.items.end(), same), inventory.items.end());
  return inventory;
}

std::filesystem::path new_part_path(const FolderPaths& paths, std::int64_t first_number) {
  return paths.parts() / fmt::format("part-{:08}-{}.h5", first_number, unique_name());
}

std::vector<std::filesystem::path> list_parts(const FolderPaths& paths, std::string_view ending) {
  std::vector<std::filesystem::path> parts;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(paths.parts(), absent)) {
    if (is_part_name(entry.path().filename().string(), ending)) parts.push_back(entry.path());
  }
  std::ranges::sort(parts);
  return parts;
}

}  // namespace cyclothem
