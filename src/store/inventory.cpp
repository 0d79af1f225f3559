#include "store/inventory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <tuple>

#include "core/text.hpp"
#include "grid/tiling.hpp"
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

/// What one rank finds.
struct RankInventory {
  std::vector<Inventory::Item> items;
  std::vector<Inventory::Item> lost;
  std::string damage;  ///< Lines of a file's position in the list, a space and a cause.

  /// Looks at one of so many shares of a file's realizations.
  void add(const std::filesystem::path& path, std::size_t listed, const Manifest& manifest, bool verify, int share,
           int shares) {
    try {
      const StoredFile file(path, manifest.variables, manifest.identity());
      const Range own = share_of(std::ssize(file.numbers()), share, shares);
      for (std::size_t position = own.first; position < static_cast<std::size_t>(own.end()); ++position)
        (!verify || file.intact(position) ? items : lost).push_back({file.numbers()[position], listed, position});
      if (verify && share == 0 && !file.frame_intact()) throw h5::Error("its coordinates fail their checksum");
    } catch (const h5::Error& error) {
      std::string cause = error.what();
      std::ranges::replace(cause, '\n', ' ');
      if (std::filesystem::exists(path)) damage += fmt::format("{} {}\n", listed, cause);
    }
  }
};

/// Names that the root holds, each with a newline, for all ranks.
std::vector<std::string> shared_lines(std::string text, const Communicator& ranks) {
  ranks.broadcast(text);
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

void note_damage(Inventory& inventory, const RankInventory& own, const Communicator& ranks) {
  std::map<std::size_t, std::vector<std::string>> lost;
  for (const Inventory::Item& item : ranks.gather(own.lost)) lost[item.file].push_back(std::to_string(item.number));
  const std::vector<char> gathered = ranks.gather(std::vector(own.damage.begin(), own.damage.end()));
  std::string damage(gathered.begin(), gathered.end());
  for (const auto& [file, numbers] : lost)
    damage += fmt::format("{} the checksum fails for realization {}\n", file, first_few(numbers));
  for (const std::string& line : shared_lines(damage, ranks))
    inventory.files[std::stoul(line)].damage = line.substr(line.find(' ') + 1);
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
Inventory take_inventory(const FolderPaths& paths, const Manifest& manifest, bool verify, const Communicator& ranks) {
  std::string names;
  ranks.on_root([&] {
    for (const std::filesystem::path& part : list_parts(paths)) names += part.filename().string() + "\n";
  });
  Inventory inventory;
  for (const std::string& name : shared_lines(names, ranks)) inventory.files.push_back({paths.parts() / name});
  RankInventory own;
  ranks.together([&] {
    for (std::size_t n = ranks.rank(); n < inventory.files.size(); n += ranks.size())
      own.add(inventory.files[n].path, n, manifest, verify, 0, 1);
  });
  std::error_code absent;
  if (ranks.any(ranks.is_root() && std::filesystem::exists(paths.ensemble(), absent))) {
    ranks.together(
        [&] { own.add(paths.ensemble(), inventory.files.size(), manifest, verify, ranks.rank(), ranks.size()); });
    inventory.files.push_back({paths.ensemble()});
  }
  note_damage(inventory, own, ranks);
  inventory.items = ranks.gather(std::move(own.items));
  std::ranges::sort(inventory.items, {},
                    [](const Inventory::Item& item) { return std::tuple(item.number, ~item.file, item.position); });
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
