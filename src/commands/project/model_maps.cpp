#include "commands/project/model_maps.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

#include "commands/project/bounding_surfaces.hpp"
#include "geo/crs.hpp"
#include "geo/sidecars.hpp"
#include "geo/surface_file.hpp"
#include "grid/cube_name.hpp"
#include "grid/point_table.hpp"
#include "grid/soundings.hpp"
#include "store/cube_file.hpp"

namespace cyclothem {
namespace {

/// [level, y · nx + x], with one level for a map.
Matrix<float> read_planes(const std::filesystem::path& path, const Frame& frame, const std::string& crs) {
  const Grid& grid = frame.grid();
  Log unheard;  // Its warnings are of elevations.
  const SurfaceData surface = read_surface(path, grid, crs, unheard);
  if (const auto* raster = std::get_if<Matrix<double>>(&surface)) {
    Matrix<float> plane(1, grid.columns());
    std::ranges::transform(raster->values(), plane.values().begin(), [](double v) { return static_cast<float>(v); });
    return plane;
  }
  std::optional<PointTable> table = parse_valued_points(read_text_file(path));
  if (!table) return interpolate_map(std::get<std::vector<Point>>(surface), grid);
  const std::string beside = crs.empty() ? "" : sidecar_crs(path);
  bring_to_grid(table->points, table->geographic && beside.empty() ? wgs84 : beside, grid, crs, {path.string()});
  return interpolate_soundings(table->points, table->values, frame);
}

/// Single columns are those of wells, which every fold and every set of fitted values asks for again.
CubeReader keeping_columns(const CubeReader& read) {
  const auto kept = std::make_shared<std::map<std::pair<Index, Index>, std::vector<float>>>();
  return [read, kept](const Tile& tile) {
    if (tile.columns() > 1) return read(tile);
    std::vector<float>& column = (*kept)[{tile.i, tile.j}];
    if (column.empty()) column = read(tile);
    return column;
  };
}

template <class T>
Matrix<T> read_on_root(const Communicator& ranks, const std::function<Matrix<T>()>& read) {
  Matrix<T> values;
  ranks.on_root([&] { values = read(); });
  std::vector<std::int64_t> shape = {values.rows(), values.columns()};
  ranks.broadcast(shape);
  values.reshape(shape[0], shape[1]);
  ranks.broadcast_bytes(std::as_writable_bytes(values.values()));
  return values;
}

CubeReader open_cell_values(const std::filesystem::path& path, const Frame& frame, const std::string& crs,
                            const Communicator& ranks) {
  const Grid& grid = frame.grid();
  if (is_cube_name(path)) {
    CubeReader cube;
    ranks.together([&] { cube = open_value_cube(path, grid); });
    return keeping_columns(cube);
  }
  const auto planes =
      std::make_shared<const Matrix<float>>(read_on_root<float>(ranks, [&] { return read_planes(path, frame, crs); }));
  if (std::ranges::all_of(planes->values(), [](float value) { return std::isnan(value); }))
    throw InputError({path.string()}, "no point with a value lies within the grid. z is an elevation, positive upward");
  return [planes, &grid](const Tile& tile) {
    std::vector<float> values(grid.nz() * tile.columns());
    for (Index row = 0; row < grid.nz() * tile.ny; ++row) {
      const Index level = std::min(row / tile.ny, planes->rows() - 1);
      std::copy_n(&(*planes)(level, (tile.j + row % tile.ny) * grid.nx() + tile.i), tile.nx, &values[row * tile.nx]);
    }
    return values;
  };
}

/// Loads the study's files of a use on all ranks together. The function that it returns gives those, and loads any
/// other on the rank that asks. Its copies share what was loaded.
template <class Load>
auto load_each(Study& study, FileUse use, const Communicator& ranks, const Load& load) {
  const auto loaded = std::make_shared<std::map<std::filesystem::path, decltype(load(study.file, ranks))>>();
  auto get = [loaded, load](const std::filesystem::path& path, const Communicator& readers = Communicator()) {
    if (!loaded->contains(path)) loaded->emplace(path, load(path, readers));
    return loaded->at(path);
  };
  for (const std::filesystem::path* path : study.input_files(use)) get(*path, ranks);
  return get;
}

}  // namespace

void load_model_maps(Study& study, Setting& setting, const Communicator& ranks) {
  setting.read_raster = load_each(
      study, FileUse::raster, ranks, [&study](const std::filesystem::path& path, const Communicator& readers) {
        return read_on_root<double>(readers, [&] { return read_whole_surface(path, study.grid, study.crs); });
      });
  setting.open_values = load_each(study, FileUse::cell_values, ranks,
                                  [&study, &setting](const std::filesystem::path& path, const Communicator& readers) {
                                    return open_cell_values(path, setting.frame, study.crs, readers);
                                  });
}

}  // namespace cyclothem
