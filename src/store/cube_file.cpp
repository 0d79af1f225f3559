#include "store/cube_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/durable.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "grid/raster.hpp"
#include "store/axes.hpp"
#include "store/lease.hpp"
#include "store/manifest.hpp"

namespace cyclothem {
namespace {

/// For each of the study's facies, its position in the file.
std::vector<hsize_t> facies_order(hid_t dataset, const std::vector<std::string>& facies, const Location& where) {
  const std::vector<std::string> names = h5::read_texts_attribute(dataset, "names");
  std::vector<hsize_t> order(facies.size());
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t n = 0; n < facies.size() && !names.empty(); ++n) {
    const std::optional<int> position = find_name(names, facies[n]);
    if (!position)
      throw InputError(where, fmt::format("/probability is of {}, without {}", first_few(names, 20), quote(facies[n])));
    order[n] = *position;
  }
  return order;
}

/// A user's dataset whose last axes are the grid's. What goes wrong with it is an InputError.
class InputCube {
 public:
  /// With `facies` above 0, they are its first axis.
  InputCube(const std::filesystem::path& path, std::string name, const Grid& grid, hsize_t facies)
      : where_{path.string()}, name_(std::move(name)), grid_(grid) {
    const h5::Block leading = facies > 0 ? h5::Block{{0}, {facies}} : h5::Block{};
    const h5::Extent wanted = tile_block(leading, grid, {0, 0, grid.nx(), grid.ny()}).count;
    guarded([&] {
      dataset_ = h5::open_dataset(h5::open_file(path), name_);
      if (const h5::Extent shape = h5::shape_of(dataset_); shape != wanted) {
        throw InputError(where_,
                         fmt::format("/{} has the shape [{}], but the study needs [{}z, y, x] = [{}]", name_,
                                     fmt::join(shape, ", "), facies > 0 ? "facies, " : "", fmt::join(wanted, ", ")));
      }
    });
  }

  [[nodiscard]] std::vector<hsize_t> order_of(const std::vector<std::string>& facies) const {
    std::vector<hsize_t> order;
    guarded([&] { order = facies_order(dataset_, facies, where_); });
    return order;
  }

  /// Appends the tile's values.
  void read(const h5::Block& leading, const Tile& tile, std::vector<float>& values) const {
    const std::size_t first = values.size();
    values.resize(first + grid_.nz() * tile.columns());
    guarded([&] { h5::read_block(dataset_, tile_block(leading, grid_, tile), H5T_NATIVE_FLOAT, &values[first]); });
  }

 private:
  void guarded(const std::function<void()>& work) const {
    try {
      work();
    } catch (const h5::Error& error) {
      throw InputError(where_, fmt::format("cannot read /{}: {}", name_, error.what()));
    }
  }

  Location where_;
  std::string name_;
  Grid grid_;
  h5::Handle dataset_;
};

}  // namespace

std::function<std::vector<float>(const Tile&)> open_probability_cube(const std::filesystem::path& path,
                                                                     const Grid& grid,
                                                                     const std::vector<std::string>& facies) {
  const auto cube = std::make_shared<InputCube>(path, "probability", grid, facies.size());
  return [cube, order = cube->order_of(facies)](const Tile& tile) {
    std::vector<float> values;
    for (const hsize_t position : order) cube->read({{position}, {1}}, tile, values);
    return values;
  };
}

std::function<std::vector<float>(const Tile&)> open_value_cube(const std::filesystem::path& path, const Grid& grid) {
  return [cube = std::make_shared<InputCube>(path, "value", grid, 0)](const Tile& tile) {
    std::vector<float> values;
    cube->read({}, tile, values);
    std::ranges::replace_if(values, marks_no_elevation, static_cast<float>(not_a_number));
    return values;
  };
}

struct StatisticsWriter::State {
  std::string name;
  Grid grid;
  FolderLock lock;  ///< Two analyses of one folder would write the same draft.
  Draft draft;
  h5::Handle file;
  h5::Handle probability;
  h5::Handle entropy;
  h5::Handle overprint_probability;
  h5::Handle thickness;

  void guarded(const std::function<void()>& work) const {
    try {
      work();
    } catch (const h5::Error& error) {
      throw std::runtime_error("cannot write " + name + ": " + error.what());
    }
  }

  /// [axis, z, y, x], or [z, y, x] without labels.
  h5::Handle create(Axes& axes, const std::string& dataset_name, const std::string& axis,
                    std::span<const std::string> labels) const {
    const auto block = [&](hsize_t length, const Tile& tile) {
      return tile_block(labels.empty() ? h5::Block{} : h5::Block{{0}, {length}}, grid, tile).count;
    };
    h5::Handle dataset =
        h5::create_dataset(file, dataset_name, H5T_NATIVE_FLOAT, block(labels.size(), {0, 0, grid.nx(), grid.ny()}),
                           block(1, Tiling(grid).largest()));
    std::vector<std::string> names = {"z", "y", "x"};
    if (!labels.empty()) {
      axes.add_counted(axis, std::ssize(labels), 0);
      h5::set_attribute(axes.scale(axis), "names", labels);
      h5::set_attribute(dataset, "names", labels);
      names.insert(names.begin(), axis);
    }
    axes.attach(dataset, names);
    return dataset;
  }

  void create_thickness(Axes& axes, std::span<const int> percentiles, std::span<const std::string> facies) {
    const auto rows = static_cast<hsize_t>(grid.ny());
    const auto columns = static_cast<hsize_t>(grid.nx());
    thickness = h5::create_dataset(file, "thickness", H5T_NATIVE_FLOAT,
                                   {percentiles.size(), facies.size(), rows, columns}, {1, 1, rows, columns});
    axes.add("quantile", std::vector<std::int64_t>(percentiles.begin(), percentiles.end()));
    h5::set_attribute(axes.scale("quantile"), "units", std::string("percent"));
    h5::set_attribute(thickness, "names", facies);
    axes.attach(thickness, {"quantile", "facies", "y", "x"});
  }
};

StatisticsWriter::StatisticsWriter(const std::filesystem::path& path, const Frame& frame,
                                   std::span<const std::string> facies, std::span<const std::string> overprints,
                                   Index realizations, std::span<const int> percentiles)
    : state_(new State{path.string(), frame.grid(), FolderLock(FolderPaths{path.parent_path()}.statistics_lock()),
                       Draft(path)}) {
  State& state = *state_;
  state.guarded([&] {
    state.file = h5::create_file(state.draft.path(), Communicator());
    h5::set_attribute(state.file, "format_version", format_version);
    h5::set_attribute(state.file, "realizations", realizations);
    Axes axes(state.file, frame);
    state.probability = state.create(axes, "probability", "facies", facies);
    state.entropy = state.create(axes, "entropy", "", {});
    h5::set_attribute(state.entropy, "units", std::string("nat"));
    if (!percentiles.empty()) state.create_thickness(axes, percentiles, facies);
    if (!overprints.empty())
      state.overprint_probability = state.create(axes, "diagenesis_probability", "diagenesis", overprints);
  });
}

StatisticsWriter::~StatisticsWriter() = default;

void StatisticsWriter::write(const TileStatistics& statistics) {
  State& state = *state_;
  const auto write_cube = [&](hid_t dataset, const std::vector<float>& values) {
    const h5::Block leading{{0}, {values.size() / statistics.entropy.size()}};
    h5::write_block(dataset, tile_block(leading, state.grid, statistics.tile), H5T_NATIVE_FLOAT, values.data());
  };
  state.guarded([&] {
    write_cube(state.probability, statistics.probability);
    if (!statistics.overprint_probability.empty())
      write_cube(state.overprint_probability, statistics.overprint_probability);
    h5::write_block(state.entropy, tile_block({}, state.grid, statistics.tile), H5T_NATIVE_FLOAT,
                    statistics.entropy.data());
  });
}

void StatisticsWriter::write_thickness(std::span<const float> values) {
  State& state = *state_;
  state.guarded([&] {
    h5::write_block(state.thickness, {{0, 0, 0, 0}, h5::shape_of(state.thickness)}, H5T_NATIVE_FLOAT, values.data());
  });
}

void StatisticsWriter::commit() {
  State& state = *state_;
  state.guarded([&] {
    for (h5::Handle* handle :
         {&state.probability, &state.entropy, &state.overprint_probability, &state.thickness, &state.file})
      handle->close();
  });
  state.lock.confirm();
  state.draft.publish();
}

}  // namespace cyclothem
