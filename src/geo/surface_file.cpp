#include "geo/surface_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/text.hpp"
#include "geo/crs.hpp"
#include "geo/gdal_raster.hpp"
#include "geo/sidecars.hpp"
#include "grid/point_table.hpp"
#include "grid/raster.hpp"

namespace cyclothem {
namespace {

/// What sampling needs of a raster in any format.
struct RasterSource {
  std::string crs;
  Point first_node{};
  std::function<void(std::span<Point>)> sample;
};

Matrix<double> sample_at_columns(const RasterSource& raster, const Grid& grid, const std::string& crs,
                                 const Location& where) {
  Matrix<double> surface(grid.ny(), grid.nx());
  std::vector<Point> centres;
  const Index rows_at_once = divide_up(1 << 20, grid.nx());  // Keeps the points small beside the surface.
  for (Index first = 0; first < grid.ny(); first += rows_at_once) {
    centres.clear();
    for (Index j = first; j < std::min(first + rows_at_once, grid.ny()); ++j) {
      for (Index i = 0; i < grid.nx(); ++i) centres.push_back(grid.world_centre({i, j}));
    }
    if (!crs.empty() && !raster.crs.empty()) project_points(centres, crs, raster.crs, where);
    raster.sample(centres);
    std::ranges::transform(centres, &surface(first, 0), [](const Point& centre) { return centre[2]; });
  }
  if (!std::ranges::all_of(surface.values(), [](double value) { return std::isnan(value); })) return surface;
  std::string hint;
  if (crs.empty()) hint = ". If it is in another coordinate system, give the study a crs, and it is projected";
  if (!crs.empty() && raster.crs.empty()) hint = ". It names no coordinate system; a .prj file beside it can";
  throw InputError(where,
                   fmt::format("the raster lies outside the grid, or has no value on it: its first node is at "
                               "({:.9g}, {:.9g}), and the grid's origin at ({:.9g}, {:.9g}){}",
                               raster.first_node[0], raster.first_node[1], grid.origin[0], grid.origin[1], hint));
}

/// Kriging would carry any points to any grid, so points in another coordinate system are caught here.
void require_points_near_grid(const std::vector<Point>& points, const Grid& grid, const Location& where) {
  for (int axis = 0; axis < 2; ++axis) {
    const auto [least, most] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    const double reach = std::max(grid.length(0), grid.length(1));
    if (least[axis] > grid.end(axis) + reach || most[axis] < grid.origin[axis] - reach) {
      throw InputError(where, fmt::format("the points lie outside the grid: their {}{} runs from {:.9g} to {:.9g}, and "
                                          "the grid's from {:.9g} to {:.9g}",
                                          "xy"[axis], grid.turned() ? " along the grid's axis" : "", least[axis],
                                          most[axis], grid.origin[axis], grid.end(axis)));
    }
  }
}

}  // namespace

SurfaceData read_surface(const std::filesystem::path& path, const Grid& grid, const std::string& crs, Log& log) {
  const Location where{path.string()};
  const std::string beside = crs.empty() ? "" : sidecar_crs(path);
  if (const char* driver = GdalRaster::driver_for(read_first_bytes(path))) {
    const GdalRaster raster(path, driver);
    if (const std::string unit = fold(raster.unit()); unit == "ft" || unit.find("foot") != std::string::npos)
      log.warn(where.text() + " has its values in feet, which are not converted; the grid's z must be in feet too");
    return sample_at_columns({raster.crs().empty() ? beside : raster.crs(), raster.first_node(),
                              [&](std::span<Point> points) { raster.sample(points); }},
                             grid, crs, where);
  }
  const TextFile file = read_text_file(path);
  if (const std::optional<Raster> raster = parse_ascii_raster(file)) {
    const auto sample = [&](std::span<Point> points) {
      for (Point& point : points) point[2] = raster->at(point[0], point[1]);
    };
    return sample_at_columns({beside, {raster->x, raster->y, 0}, sample}, grid, crs, where);
  }
  PointTable table = parse_surface_points(file);
  bring_to_grid(table.points, table.geographic && beside.empty() ? wgs84 : beside, grid, crs, where);
  require_points_near_grid(table.points, grid, where);
  return std::move(table.points);
}

}  // namespace cyclothem
