#include "commands/project/bounding_surfaces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "field/kriging/scattered.hpp"
#include "grid/raster.hpp"

namespace cyclothem {
namespace {

std::vector<Point> ends_of_logs(const Wells& wells, bool tops) {
  std::vector<Point> ends;
  for (const Well& well : wells.wells) {
    std::vector<Point> logged;
    for (const Segment& segment : well.segments) {
      if (segment.label.logged()) logged.insert(logged.end(), {segment.top, segment.base});
    }
    if (logged.empty()) continue;
    ends.push_back(std::ranges::max(logged, {}, [&](const Point& point) { return tops ? point[2] : -point[2]; }));
  }
  return ends;
}

/// Kriging would carry any points to any grid, so points in another coordinate system are caught here.
void require_near_grid(const std::vector<Point>& points, const Grid& grid, const Location& where) {
  for (int axis = 0; axis < 2; ++axis) {
    const auto [least, most] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    const double reach = std::max(grid.length(0), grid.length(1));
    if (least[axis] > grid.end(axis) + reach || most[axis] < grid.origin[axis] - reach) {
      throw InputError(where,
                       fmt::format("the points lie outside the grid: their {} runs from {:.9g} to {:.9g}, and the "
                                   "grid's from {:.9g} to {:.9g}",
                                   "xy"[axis], least[axis], most[axis], grid.origin[axis], grid.end(axis)));
    }
  }
}

Matrix<double> sample_raster(const Raster& raster, const Grid& grid, const Location& where, Log& log) {
  Matrix<double> surface(grid.ny(), grid.nx());
  for (Index j = 0; j < grid.ny(); ++j) {
    for (Index i = 0; i < grid.nx(); ++i) surface(j, i) = raster.at(grid.centre(0, i), grid.centre(1, j));
  }
  const auto undefined = std::ranges::count_if(surface.values(), [](double value) { return std::isnan(value); });
  if (undefined == grid.columns()) {
    throw InputError(where, fmt::format("the raster lies outside the grid, or has no value on it: its first node is at "
                                        "({:.9g}, {:.9g}), and the grid's origin at ({:.9g}, {:.9g})",
                                        raster.x, raster.y, grid.origin[0], grid.origin[1]));
  }
  if (undefined > 0) {
    log.warn(fmt::format("{} has no value in {} of the grid's {}, which therefore hold no facies", where.text(),
                         undefined, counted(grid.columns(), "column")));
  }
  return surface;
}

Matrix<double> make_surface(const SurfaceSpec& spec, bool is_top, const Grid& grid, const Wells& wells, Log& log) {
  if (spec.kind == SurfaceSpec::Kind::absent) return {};
  if (spec.kind == SurfaceSpec::Kind::level) return {grid.ny(), grid.nx(), spec.level};
  if (spec.kind == SurfaceSpec::Kind::wells) {
    const std::vector<Point> ends = ends_of_logs(wells, is_top);
    if (ends.empty()) throw InputError(spec.where, "this surface comes from the wells, but the study has no logs");
    return krige_surface(ends, grid);
  }
  const auto read = parse_surface(read_text_file(spec.file));
  if (const auto* raster = std::get_if<Raster>(&read)) return sample_raster(*raster, grid, {spec.file.string()}, log);
  require_near_grid(std::get<1>(read), grid, {spec.file.string()});
  return krige_surface(std::get<1>(read), grid);
}

void check_deposit(const Frame& frame, const Location& where, Log& log) {
  const Grid& grid = frame.grid();
  const std::span<const double> top = frame.top().values();
  const std::span<const double> base = frame.base().values();
  Index crossed = 0;
  for (std::size_t n = 0; n < std::min(top.size(), base.size()); ++n) crossed += top[n] < base[n] ? 1 : 0;
  if (frame.active_cells() == 0) {
    throw InputError(where,
                     fmt::format("no cell lies between grid.base and grid.top. Both are elevations, positive upward, "
                                 "and the grid runs from {:g} to {:g}",
                                 grid.origin[2], grid.end(2)));
  }
  if (crossed > 0)
    log.warn(fmt::format("grid.top lies below grid.base in {}, which hold no facies", counted(crossed, "column")));
}

}  // namespace

Matrix<double> read_whole_surface(const std::filesystem::path& path, const Grid& grid) {
  Log gaps;
  Matrix<double> surface = make_surface({SurfaceSpec::Kind::file, 0, path, {}}, true, grid, {}, gaps);
  if (!gaps.warnings().empty())
    throw InputError({path.string()}, "this raster must have a value at every column of the grid");
  return surface;
}

Frame make_frame(const Study& study, const Wells& wells, double memory, Log& log) {
  if (study.top.kind == SurfaceSpec::Kind::absent && study.base.kind == SurfaceSpec::Kind::absent)
    return Frame(study.grid);
  const Location& where = study.top.kind != SurfaceSpec::Kind::absent ? study.top.where : study.base.where;
  if (const double needed = 32 * static_cast<double>(study.grid.columns()); needed > memory) {
    throw InputError(
        where, fmt::format("each rank needs {} of memory for the surfaces, however many ranks there are, and has {}",
                           format_bytes(needed), format_bytes(memory)));
  }
  Matrix<double> top = make_surface(study.top, true, study.grid, wells, log);
  Frame frame(study.grid, study.layering, std::move(top), make_surface(study.base, false, study.grid, wells, log));
  check_deposit(frame, where, log);
  return frame;
}

}  // namespace cyclothem
