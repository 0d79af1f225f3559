#include "store/ensemble_file.hpp"

#include "core/durable.hpp"
#include "core/error.hpp"
#include "store/axes.hpp"
#include "store/stored_file.hpp"

namespace cyclothem {
namespace {

std::vector<h5::Handle> describe_variables(hid_t file, const Layout& layout, const std::vector<std::int64_t>& numbers) {
  Axes axes(file, layout.frame);
  axes.add("realization", numbers);
  std::vector<h5::Handle> datasets;
  for (const Variable& variable : layout.variables) {
    const hid_t dataset =
        datasets.emplace_back(create_variable(file, variable, layout.frame.grid(), numbers.size(), false));
    std::vector<std::string> names = {"realization", "z", "y", "x"};
    if (!variable.has_levels) std::erase(names, "z");
    if (!variable.axis.empty()) {
      axes.add_counted(variable.axis, variable.axis_length, 1);
      names.insert(names.begin() + 1, variable.axis);
    }
    axes.attach(dataset, names);
    h5::set_attribute(dataset, "long_name", variable.description);
    if (variable.categorical()) Axes::label(dataset, variable.labels);
  }
  return datasets;
}

/// Goes file by file, so that only one is open however many there are.
void copy_realizations(const Inventory& inventory, const Manifest& manifest, const std::vector<h5::Handle>& datasets) {
  std::vector<std::vector<std::size_t>> by_file(inventory.files.size());
  for (std::size_t target = 0; target < inventory.items.size(); ++target)
    by_file[inventory.items[target].file].push_back(target);
  for (std::size_t n = 0; n < by_file.size(); ++n) {
    if (by_file[n].empty()) continue;
    const StoredFile source(inventory.files[n].path, manifest.variables, manifest.identity());
    for (const std::size_t target : by_file[n]) {
      source.visit_chunks(inventory.items[target].position, [&](std::size_t variable, h5::Extent corner, auto bytes) {
        corner[0] = target;
        h5::check(H5Dwrite_chunk(datasets[variable], H5P_DEFAULT, 0, corner.data(), bytes.size(), bytes.data()));
      });
    }
  }
}

}  // namespace

void write_ensemble(const FolderPaths& paths, const Manifest& manifest, const Layout& layout,
                    const Inventory& inventory, const std::map<std::string, std::string>& attributes) {
  Draft draft(paths.ensemble());
  try {
    h5::Handle file = h5::create_file(draft.path(), Communicator());
    h5::set_attribute(file, "format_version", format_version);
    h5::set_attribute(file, "identity", layout.identity);
    for (const auto& [name, text] : attributes) h5::set_attribute(file, name, text);
    std::vector<h5::Handle> datasets = describe_variables(file, layout, inventory.numbers());
    copy_realizations(inventory, manifest, datasets);
    for (h5::Handle& dataset : datasets) dataset.close();
    file.close();
  } catch (const h5::Error& error) {
    throw std::runtime_error("cannot write " + paths.ensemble().string() + ": " + error.what());
  }
  draft.publish();
}

struct EnsembleReader::State {
  std::string name;
  Grid grid;
  h5::Handle file;
  std::map<std::string, h5::Handle> datasets;

  [[noreturn]] void fail(const h5::Error& error) const {
    throw std::runtime_error(name + " is damaged (" + error.what() + "); run the study again to mend it");
  }
};

EnsembleReader::EnsembleReader(const std::filesystem::path& path, const Layout& layout)
    : state_(new State{path.string(), layout.frame.grid()}) {
  if (!std::filesystem::exists(path)) {
    throw InputError({path.string()}, "there is no ensemble yet; it is put in place when a run ends or is stopped");
  }
  try {
    state_->file = h5::open_file(path);
    if (h5::read_integer_attribute(state_->file, "identity") != layout.identity)
      throw h5::Error("it belongs to another study");
    for (const Variable& variable : layout.variables)
      state_->datasets[variable.name] = h5::open_dataset(state_->file, variable.name);
  } catch (const h5::Error& error) {
    state_->fail(error);
  }
}

EnsembleReader::~EnsembleReader() = default;

Index EnsembleReader::realizations() const {
  return static_cast<Index>(h5::shape_of(state_->datasets.at("facies")).at(0));
}

std::vector<std::int64_t> EnsembleReader::numbers() const {
  try {
    return h5::read_whole<std::int64_t>(state_->file, "realization");
  } catch (const h5::Error& error) {
    state_->fail(error);
  }
}

void EnsembleReader::read(const Variable& variable, Index position, const Tile& area,
                          std::span<std::uint8_t> codes) const {
  try {
    h5::read_block(state_->datasets.at(variable.name), realization_block(variable, position, state_->grid, area),
                   H5T_NATIVE_UINT8, codes.data());
  } catch (const h5::Error& error) {
    state_->fail(error);
  }
}

}  // namespace cyclothem
