#include "store/inventory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <sstream>
#include <utility>

#include "core/text.hpp"
#include "grid/tiling.hpp"
#include "parallel/broadcast.hpp"
#include "store/checkpoints.hpp"
#include "store/stored_file.hpp"

namespace cyclothem {
namespace {

/// Whether the name is KIND-NUMBER-UNIQUE.h5 and then the ending.
bool is_own_name(std::string_view name, std::string_view kind, std::string_view ending) {
  if (!name.ends_with(fmt::format(".h5{}", ending))) return false;
  const std::vector<std::string_view> words = split(name.substr(0, name.size() - ending.size() - 3), '-');
  return words.size() == 3 && words[0] == kind && words[1].size() >= 8 && words[1].size() <= 18 &&
         words[1].find_first_not_of("0123456789") == std::string_view::npos && words[2].size() == 16 &&
         words[2].find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

std::vector<std::filesystem::path> list_own_files(const std::filesystem::path& folder, std::string_view kind,
                                                  std::string_view ending) {
  std::vector<std::filesystem::path> files;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (is_own_name(entry.path().filename().string(), kind, ending)) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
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

using FileList = std::function<std::vector<std::filesystem::path>()>;

/// Reads the files of each list before the root makes the next list. Where a realization is in several, the last
/// counts.
Inventory read_in_order(const std::vector<FileList>& lists, const Manifest& manifest, bool verify,
                        const Communicator& ranks) {
  Inventory inventory;
  RankInventory own;
  for (const FileList& list : lists) {
    const std::size_t first = inventory.files.size();
    const auto names = [&] {
      const std::vector<std::filesystem::path> paths = list();
      return std::vector<std::string>(paths.begin(), paths.end());
    };
    for (const std::string& name : names_from_root(names, ranks)) inventory.files.push_back({name});
    const auto count = static_cast<Index>(inventory.files.size() - first);
    // With fewer files than ranks, several ranks share each.
    const auto shares = static_cast<int>(std::max<Index>(ranks.size() / std::max<Index>(count, 1), 1));
    ranks.together([&] {
      for (Index job = ranks.rank(); job < count * shares; job += ranks.size()) {
        const std::size_t file = first + job / shares;
        own.add(inventory.files[file].path, file, manifest, verify, static_cast<int>(job % shares), shares);
      }
    });
  }
  note_damage(inventory, own, ranks);
  inventory.items = ranks.gather(std::move(own.items));
  std::sort(inventory.items.begin(), inventory.items.end(), [](const Inventory::Item& a, const Inventory::Item& b) {
    return a.number != b.number ? a.number < b.number : std::pair(b.file, a.position) < std::pair(a.file, b.position);
  });
  const auto same = [](const Inventory::Item& a, const Inventory::Item& b) { return a.number == b.number; };
  inventory.items.erase(std::unique(inventory.items.begin(), inventory.items.end(), same), inventory.items.end());
  return inventory;
}

std::vector<std::filesystem::path> list_ensemble(const FolderPaths& paths) {
  std::error_code absent;
  if (!std::filesystem::exists(paths.ensemble(), absent)) return {};
  return {paths.ensemble()};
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

// Realizations move from parts to shard files to the ensemble, and a file is published before its sources are removed.
// So they are read in that order: what vanished meanwhile is in a later file.
Inventory take_inventory(const FolderPaths& paths, const Manifest& manifest, bool verify, const Communicator& ranks) {
  return read_in_order(
      {[&] { return list_parts(paths); }, [&] { return list_shards(paths); }, [&] { return list_ensemble(paths); }},
      manifest, verify, ranks);
}

Inventory take_published_inventory(const FolderPaths& paths, const Manifest& manifest, const Communicator& ranks) {
  return read_in_order({[&] { return list_shards(paths); }, [&] { return list_ensemble(paths); }}, manifest, false,
                       ranks);
}

Inventory take_inventory_of(const std::vector<std::filesystem::path>& files, const Manifest& manifest,
                            const Communicator& ranks) {
  return read_in_order({[&] { return files; }}, manifest, true, ranks);
}

std::filesystem::path new_part_path(const FolderPaths& paths, std::int64_t first_number) {
  return paths.parts() / fmt::format("part-{:08}-{}.h5", first_number, unique_name());
}

std::filesystem::path new_shard_path(const FolderPaths& paths, std::int64_t first_number) {
  return paths.shards() / fmt::format("shard-{:08}-{}.h5", first_number, unique_name());
}

std::int64_t first_number_of(const std::filesystem::path& path) {
  const std::string name = path.filename().string();
  return std::stoll(name.substr(name.find('-') + 1));
}

std::vector<std::filesystem::path> list_parts(const FolderPaths& paths, std::string_view ending) {
  return list_own_files(paths.parts(), "part", ending);
}

std::vector<std::filesystem::path> list_shards(const FolderPaths& paths, std::string_view ending) {
  return list_own_files(paths.shards(), "shard", ending);
}

}  // namespace cyclothem
