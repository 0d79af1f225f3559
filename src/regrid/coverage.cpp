#include "regrid/coverage.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The share of the longer of two ranges along an axis that both cover.
double agreement(const Extent& a, const Extent& b, int axis) {
  const double common = std::min(a.high[axis], b.high[axis]) - std::max(a.low[axis], b.low[axis]);
  return std::max(common, 0.0) / std::max(a.high[axis] - a.low[axis], b.high[axis] - b.low[axis]);
}

double agreement(const Extent& a, const Extent& b) {
  return std::min({agreement(a, b, 0), agreement(a, b, 1), agreement(a, b, 2)});
}

/// Scaled about a point.
Extent scaled(const Extent& extent, const Point& factors, const PlanPoint& about) {
  Extent result;
  for (const Point& p : {extent.low, extent.high})
    result.add(
        {about[0] + factors[0] * (p[0] - about[0]), about[1] + factors[1] * (p[1] - about[1]), factors[2] * p[2]});
  return result;
}

std::string likely_cause(const Extent& study, const Extent& model, const SimulationGrid& onto) {
  static constexpr std::array<std::pair<double, const char*>, 4> units = {
      {{0.3048, "in feet, and the study in metres"},
       {1 / 0.3048, "in metres, and the study in feet"},
       {0.01, "in centimetres, and the study in metres"},
       {1000, "in kilometres, and the study in metres"}}};
  // A cause must bring the two boxes together, and much closer than they are.
  const double needed = std::max(0.1, 2 * agreement(study, model));
  for (const auto& [factor, words] : units) {
    for (const Point& factors : {Point{factor, factor, factor}, Point{factor, factor, 1}, Point{1, 1, factor}}) {
      if (agreement(study, scaled(model, factors, {})) > needed ||
          agreement(study, scaled(model, factors, onto.origin)) > needed)
        return fmt::format("The grid seems to be in other units: {}.", words);
    }
  }
  const bool is_modflow = onto.kind == SimulationGrid::Kind::modflow;
  if (agreement(study, scaled(model, {1, 1, -1}, {})) > needed) {
    return fmt::format(
        "One of the two seems to have depths for elevations; {}.",
        is_modflow ? "MODFLOW has elevations" : "ZCORN has depths, which are minus the study's elevations");
  }
  const double reach = std::max(model.high[0] - model.low[0], model.high[1] - model.low[1]);
  if (agreement(study, model, 0) * agreement(study, model, 1) > 0) return "";
  if (onto.origin == PlanPoint{} && std::max(std::abs(model.low[0]), std::abs(model.low[1])) <= reach) {
    return fmt::format("The grid seems to have coordinates of its own; {} on the map.",
                       is_modflow ? "XORIGIN, YORIGIN and ANGROT place it" : "MAPAXES places it");
  }
  return "The two must be in one coordinate system.";
}

}  // namespace

Coverage coverage_of(const Overlap& overlap, const SimulationGrid& onto, std::span<const std::uint8_t> facies) {
  Coverage coverage;
  for (Index cell = 0; cell < onto.size(); ++cell) {
    if (onto.active[cell] == 0) continue;
    ++coverage.active;
    const double share = overlap.filled_share(cell, facies);
    if (share == 0 && coverage.empty++ == 0) coverage.first_empty = cell;
    if (share > 0 && share < 0.499) ++coverage.scanty;
  }
  return coverage;
}

Extent extent_of(const Frame& frame) {
  const Grid& grid = frame.grid();
  const auto face = [&](int axis, Index n) { return grid.origin[axis] + static_cast<double>(n) * grid.spacing[axis]; };
  Extent extent;
  for (Index j = 0; j < grid.ny(); ++j) {
    for (Index i = 0; i < grid.nx(); ++i) {
      const Range cells = frame.active({i, j});
      for (int n = 0; n < 4 && cells.count > 0; ++n) {
        const double z = frame.elevation({i, j}, face(2, n == 0 ? cells.first : cells.end()));
        extent.add(grid.to_world({face(0, i + n % 2), face(1, j + n / 2), z}));
      }
    }
  }
  return extent;
}

std::string cell_name(const SimulationGrid& onto, Index cell) {
  const Index column = cell % onto.columns();
  const std::array<Index, 3> at = {column % onto.shape[0] + 1, column / onto.shape[0] + 1, cell / onto.columns() + 1};
  if (onto.kind == SimulationGrid::Kind::corner_point) return fmt::format("I {}, J {}, K {}", at[0], at[1], at[2]);
  if (!onto.polygon(column).empty()) return fmt::format("layer {}, cell {}", at[2], at[0]);
  return fmt::format("layer {}, row {}, column {}", at[2], at[1], at[0]);
}

std::string compare_extents(const Frame& frame, const SimulationGrid& onto) {
  const Extent study = extent_of(frame);
  const Extent model = extent_of(onto);
  const auto system = [](const std::string& name) { return name.empty() ? "" : ", in " + quote(name); };
  const std::string cause = onto.unit.empty() ? likely_cause(study, model, onto) : "";
  return fmt::format("\n  the study's deposit:     {}{}\n  the grid's active cells: {}{}{}{}", study.text(),
                     system(frame.crs().name), model.text(), system(onto.crs), cause.empty() ? "" : "\n", cause);
}

}  // namespace cyclothem
