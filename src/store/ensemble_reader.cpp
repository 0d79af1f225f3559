#include "store/ensemble_reader.hpp"

#include "core/error.hpp"
#include "store/axes.hpp"

namespace cyclothem {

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
