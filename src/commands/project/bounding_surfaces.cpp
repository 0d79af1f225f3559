#include "commands/project/bounding_surfaces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commands/project/ground.hpp"
#include "core/text.hpp"
#include "field/kriging/scattered.hpp"
#include "geo/outline_file.hpp"
#include "geo/surface_file.hpp"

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

Matrix<double> surface_from_file(const std::filesystem::path& path, const Grid& grid, const std::string& crs,
                                 Log& log) {
  SurfaceData read = read_surface(path, grid, crs, log);
  if (const auto* points = std::get_if<std::vector<Point>>(&read)) return krige_surface(*points, grid);
  return std::get<Matrix<double>>(std::move(read));
}

/// Within the outline, which may be why a raster was clipped.
Index count_undefined(const Matrix<double>& surface, const Matrix<std::uint8_t>& outline) {
  Index undefined = 0;
  for (std::size_t n = 0; n < surface.values().size(); ++n)
    undefined += std::isnan(surface.values()[n]) && (outline.rows() == 0 || outline.values()[n] != 0) ? 1 : 0;
  return undefined;
}

/// A sample conditions the cell that holds it, whose centre may lie half a cell higher. Where a well is only samples
/// and has no collar, the ground is raised over those cells.
void bury_samples(const Wells& wells, const Grid& grid, Matrix<double>& ground) {
  for (const Well& well : wells.wells) {
    if (well.collar || !well.segments.empty()) continue;
    for (const Segment& sample : well.samples) {
      const Index i = grid.locate(0, sample.top[0]);
      const Index j = grid.locate(1, sample.top[1]);
      if (i >= 0 && j >= 0) ground(j, i) = std::max(ground(j, i), sample.top[2] + 0.6 * grid.spacing[2]);
    }
  }
}

Matrix<double> make_surface(const SurfaceSpec& spec, bool is_top, const Study& study, const Wells& wells, Log& log) {
  const Grid& grid = study.grid;
  if (spec.kind == SurfaceSpec::Kind::absent) return {};
  if (spec.kind == SurfaceSpec::Kind::level) return {grid.ny(), grid.nx(), spec.level};
  if (spec.kind == SurfaceSpec::Kind::wells) {
    const std::vector<Point> ends = ends_of_logs(wells, is_top);
    if (ends.empty()) throw InputError(spec.where, "this surface comes from the wells, but the study has no logs");
    if (!spec.is_ground) return krige_surface(ends, grid);
    Matrix<double> ground = ground_surface(ground_points(wells, log), grid);
    bury_samples(wells, grid, ground);
    return ground;
  }
  return surface_from_file(spec.file, grid, study.crs, log);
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

Matrix<double> read_whole_surface(const std::filesystem::path& path, const Grid& grid, const std::string& crs) {
  Log unheard;
  Matrix<double> surface = surface_from_file(path, grid, crs, unheard);
  if (count_undefined(surface, {}) > 0)
    throw InputError({path.string()}, "this raster must have a value at every column of the grid");
  return surface;
}

Frame make_frame(const Study& study, const Wells& wells, double memory, Log& log) {
  const bool has_top = study.top.kind != SurfaceSpec::Kind::absent;
  const bool has_base = study.base.kind != SurfaceSpec::Kind::absent;
  if (!has_top && !has_base && study.outline.empty()) return Frame(study.grid);
  const Location where =
      has_top || has_base ? (has_top ? study.top : study.base).where : Location{study.outline.string()};
  if (const double needed = 32 * static_cast<double>(study.grid.columns()); needed > memory) {
    throw InputError(
        where, fmt::format("each rank needs {} of memory for the surfaces, however many ranks there are, and has {}",
                           format_bytes(needed), format_bytes(memory)));
  }
  Matrix<double> top = make_surface(study.top, true, study, wells, log);
  Frame frame(study.grid, study.layering, std::move(top), make_surface(study.base, false, study, wells, log));
  if (!study.outline.empty()) frame.set_outline(read_outline(study.outline, study.grid, study.crs));
  for (const bool is_top : {true, false}) {
    if (const Index undefined = count_undefined(is_top ? frame.top() : frame.base(), frame.outline()); undefined > 0) {
      log.warn(fmt::format("{} has no value in {} of the grid's {}, which therefore hold no facies",
                           (is_top ? study.top : study.base).file.string(), undefined,
                           counted(study.grid.columns(), "column")));
    }
  }
  check_deposit(frame, where, log);
  return frame;
}

}  // namespace cyclothem
