#include "store/ensemble_reader.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "core/error.hpp"
#include "core/lru_cache.hpp"
#include "parallel/broadcast.hpp"
#include "store/axes.hpp"

namespace cyclothem {
namespace {

/// Far below any limit on a process' open files.
constexpr double most_open_files = 64;

std::runtime_error damage_error(const std::string& damage) {
  return std::runtime_error(damage + "; run the study again to mend it");
}

}  // namespace

/// The ensemble or a shard file. Once open, it stays the same even if a run replaces it.
struct OpenEnsembleFile {
  OpenEnsembleFile(const std::filesystem::path& path, const std::vector<Variable>& variables, std::int64_t identity)
      : file(h5::open_file(path)) {
    if (h5::read_integer_attribute(file, "identity") != identity) throw h5::Error("it belongs to another study");
    numbers = h5::read_whole<std::int64_t>(file, "realization");
    for (const Variable& variable : variables) datasets[variable.name] = h5::open_dataset(file, variable.name);
  }

  /// The cache counts files, not bytes.
  [[nodiscard]] static double memory() { return 1; }

  h5::Handle file;
  std::vector<std::int64_t> numbers;
  std::map<std::string, h5::Handle> datasets;
};

struct EnsembleReader::State {
  Grid grid;
  std::vector<Variable> variables;
  std::int64_t identity = 0;
  std::vector<std::filesystem::path> files;
  std::vector<std::int64_t> numbers;
  std::vector<std::uint32_t> file_of;  ///< For each of the numbers.
  LruCache<std::size_t, OpenEnsembleFile> open_files{most_open_files};

  /// Runs `work` on a file, and names the file if that fails.
  template <class Work>
  void with_file(std::size_t file, Work work) {
    try {
      work(*open_files.get(file, files[file], variables, identity));
    } catch (const h5::Error& error) {
      if (!std::filesystem::exists(files[file]))
        throw std::runtime_error("a run gathered the shards just now; try again");
      throw damage_error(files[file].string() + " is damaged (" + error.what() + ")");
    }
  }

  void find_in_ensemble(const std::filesystem::path& path) {
    if (!std::filesystem::exists(path))
      throw InputError({path.string()}, "there is no ensemble yet; it is put in place when a run ends or is stopped");
    files = {path};
    with_file(0, [&](const OpenEnsembleFile& file) { numbers = file.numbers; });
    file_of.assign(numbers.size(), 0);
  }

  void find_in_shards(const FolderPaths& paths, const Communicator& ranks) {
    Manifest manifest;
    ranks.together([&] { manifest = read_manifest(paths); });
    const Inventory inventory = take_published_inventory(paths, manifest, ranks);
    if (const std::vector<std::string> damage = inventory.damage(); !damage.empty()) throw damage_error(damage.front());
    for (const Inventory::File& file : inventory.files) files.push_back(file.path);
    numbers = inventory.numbers();
    for (const Inventory::Item& item : inventory.items) file_of.push_back(static_cast<std::uint32_t>(item.file));
    broadcast_records(numbers, ranks);
    broadcast_records(file_of, ranks);
  }
};

EnsembleReader::EnsembleReader(const FolderPaths& paths, const Layout& layout, const Communicator& ranks)
    : state_(new State{layout.frame.grid(), layout.variables, layout.identity}) {
  if (ranks.any(ranks.is_root() && !list_shards(paths).empty())) {
    state_->find_in_shards(paths, ranks);
    return;
  }
  // The root opens the file first, and a later one can only hold more.
  ranks.on_root([&] { state_->find_in_ensemble(paths.ensemble()); });
  ranks.together([&] {
    if (!ranks.is_root()) state_->find_in_ensemble(paths.ensemble());
  });
}

EnsembleReader::~EnsembleReader() = default;

Index EnsembleReader::realizations() const { return std::ssize(state_->numbers); }

std::vector<std::int64_t> EnsembleReader::numbers() const { return state_->numbers; }

void EnsembleReader::read(const Variable& variable, Index position, const Tile& area,
                          std::span<std::uint8_t> codes) const {
  const std::int64_t number = state_->numbers.at(position);
  state_->with_file(state_->file_of[position], [&](const OpenEnsembleFile& file) {
    const auto found = std::ranges::lower_bound(file.numbers, number);
    if (found == file.numbers.end() || *found != number)
      throw std::runtime_error("a run replaced the ensemble just now; try again");
    h5::read_block(file.datasets.at(variable.name),
                   realization_block(variable, found - file.numbers.begin(), state_->grid, area), H5T_NATIVE_UINT8,
                   codes.data());
  });
}

}  // namespace cyclothem
