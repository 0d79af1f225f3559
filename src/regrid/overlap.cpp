#include "regrid/overlap.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/variable.hpp"
#include "regrid/level_scales.hpp"

namespace cyclothem {
namespace {

/// A corner within this share of a cell from one of the study's faces lies on it. Files round their coordinates, and
/// the sliver of clay that this would add could halve a vertical conductivity.
constexpr double snapping_distance = 1e-4;
/// What one step of the midpoint rule may misplace, as a share of the cell's volume.
constexpr double volume_tolerance = 0.01;
/// These bound the work on a cell that leans or dips extremely.
constexpr double most_slabs = 16;
constexpr double most_steps_in_a_column = 4;

double snapped(double cells) {
  const double whole = std::round(cells);
  return std::abs(cells - whole) < snapping_distance ? whole : cells;
}

/// The plan at a share of the way up.
Quadrilateral plan_at(const Hexahedron& cell, double up) {
  Quadrilateral plan{};
  for (int n = 0; n < 4; ++n) {
    for (int c = 0; c < 2; ++c) plan[n][c] = snapped(cell[n][c] + up * (cell[n + 4][c] - cell[n][c]));
  }
  return plan;
}

/// Of the base (`first` 0) or the top (4), at (s, t).
double face_elevation(const Hexahedron& cell, int first, const PlanPoint& within) {
  const auto side = [&](int n) { return cell[n][2] + within[0] * (cell[n + 1][2] - cell[n][2]); };
  return side(first) + within[1] * (side(first + 2) - side(first));
}

/// The midpoint rule in n steps misplaces up to 1/(8 n²) of a face's offset where one of the study's faces crosses it.
/// A step must also be no more than half of `length`, or it would skip what lies between.
double midpoint_steps(double offset, double length) {
  if (!(offset > 0 && length > 0)) return 1;
  return std::max({1.0, std::sqrt(offset / (8 * volume_tolerance * length)), 2 * offset / length});
}

Index slabs_needed(const Hexahedron& cell, const Quadrilateral& plan) {
  double shift = 0;
  for (int n = 0; n < 4; ++n)
    shift = std::max(shift, std::sqrt(square(cell[n + 4][0] - cell[n][0]) + square(cell[n + 4][1] - cell[n][1])));
  const double width = std::min(side_length(plan, 0), side_length(plan, 1));
  // The slabs must also follow the cell through the study's columns, one at a step.
  return static_cast<Index>(std::min(std::ceil(std::max(midpoint_steps(shift, width), shift)), most_slabs));
}

}  // namespace

class Overlap::Builder {
 public:
  Builder(const Frame& frame, const SimulationGrid& onto, Overlap& overlap)
      : onto_(onto),
        grid_(frame.grid()),
        overlap_(overlap),
        scales_(frame, onto.kind == SimulationGrid::Kind::corner_point),
        last_(onto.columns()) {}

  void add_cell(Index cell) {
    const Index column = cell % onto_.columns();
    Hexahedron corners = onto_.corners(cell);
    for (Point& corner : corners) {
      const PlanPoint place = in_cells({corner[0], corner[1]});
      corner = {place[0], place[1], corner[2]};
    }
    const Quadrilateral plan = plan_at(corners, 0.5);
    const PlanPoint unit = {grid_.spacing[0], grid_.spacing[1]};
    const double thickness = face_elevation(corners, 4, {0.5, 0.5}) - face_elevation(corners, 0, {0.5, 0.5});
    overlap_.sizes_[cell][2] = static_cast<float>(thickness);
    for (int axis = 0; axis < 2; ++axis) {
      const double length = side_length(plan, axis, unit);
      overlap_.sizes_[cell][axis] = static_cast<float>(length);
      if (length > 0)
        overlap_.alignments_[cell][axis] = static_cast<float>(square(side_length(plan, axis, {unit[0], 0}) / length));
    }
    if (!reaches_study(corners)) return;
    polygon_.clear();
    for (const PlanPoint& vertex : onto_.polygon(column)) {
      const PlanPoint place = in_cells(vertex);
      polygon_.push_back({snapped(place[0]), snapped(place[1])});
    }
    const Index slabs = slabs_needed(corners, plan);
    PlanDivision division{plan, stack_steps(corners, plan), overlap_.method_ == UpscalingMethod::flow, slabs > 1};
    const double volume = area_of(plan) * thickness;
    if (!(volume > 0)) return;
    for (Index slab = 0; slab < slabs; ++slab) {
      const double from = static_cast<double>(slab) / static_cast<double>(slabs);
      const double to = static_cast<double>(slab + 1) / static_cast<double>(slabs);
      division.plan = plan_at(corners, (from + to) / 2);
      const Clipped& own = clipped(column, division);
      add_slab(corners, own, {from, to}, volume);
      if (slab + 1 == slabs) break;
      division.strip_lines = own.plan.strip_lines;
      division.site_lines = own.plan.site_lines;
    }
  }

 private:
  struct Clipped {
    PlanDivision division{.steps = {}};
    ClippedPlan plan;  ///< Its footprint has moved to the overlap's.
    Index footprint = 0;
  };

  [[nodiscard]] PlanPoint in_cells(const PlanPoint& world) const {
    const Point own = grid_.to_grid({world[0], world[1], 0});
    return {(own[0] - grid_.origin[0]) / grid_.spacing[0], (own[1] - grid_.origin[1]) / grid_.spacing[1]};
  }

  [[nodiscard]] bool reaches_study(const Hexahedron& corners) const {
    Extent box;
    for (const Point& corner : corners) box.add(corner);
    return box.high[0] > 0 && box.high[1] > 0 && box.low[0] < static_cast<double>(grid_.nx()) &&
           box.low[1] < static_cast<double>(grid_.ny());
  }

  [[nodiscard]] double area_of(const Quadrilateral& plan) const {
    const Quadrilateral around = {plan[0], plan[1], plan[3], plan[2]};
    const std::span<const PlanPoint> ring = polygon_.empty() ? std::span<const PlanPoint>(around) : polygon_;
    double twice = 0;
    for (std::size_t n = 2; n < ring.size(); ++n) {
      twice += (ring[n - 1][0] - ring[0][0]) * (ring[n][1] - ring[0][1]) -
               (ring[n - 1][1] - ring[0][1]) * (ring[n][0] - ring[0][0]);
    }
    return std::abs(twice) / 2;
  }

  /// How many steps the dip of a cell through the study's layers needs along one of its axes.
  [[nodiscard]] double steps_for_dip(const Hexahedron& corners, int axis) const {
    if (onto_.kind == SimulationGrid::Kind::modflow) return 1;
    std::array<double, 8> levels{};
    for (int n = 0; n < 8; ++n) levels[n] = scales_.near({corners[n][0], corners[n][1]}).level(corners[n][2]);
    const unsigned bit = 1U << static_cast<unsigned>(axis);
    double relief = 0;
    double thickness = 0;
    for (unsigned n = 0; n < 8; ++n) {
      relief = std::fmax(relief, std::abs(levels[n] - levels[n ^ bit]));
      thickness += std::fmax(0, std::abs(levels[n] - levels[n ^ 4U])) / 8;
    }
    return midpoint_steps(relief, thickness);
  }

  /// A gentle dip is followed column by column. A steeper one needs smaller stacks.
  [[nodiscard]] std::array<Index, 2> stack_steps(const Hexahedron& corners, const Quadrilateral& plan) const {
    std::array<Index, 2> counts{};
    for (int axis = 0; axis < 2; ++axis) {
      const double columns = std::clamp(side_length(plan, axis) + 0.5, 1.0, 64.0);
      const double steps = std::min(steps_for_dip(corners, axis), most_steps_in_a_column * columns);
      counts[axis] = steps <= columns ? 1 : static_cast<Index>(std::ceil(steps));
    }
    return counts;
  }

  const Clipped& clipped(Index column, const PlanDivision& division) {
    Clipped& last = last_[column];
    if (last.division == division) return last;
    last = {division, clip_plan(division, polygon_, grid_), std::ssize(overlap_.footprints_)};
    overlap_.footprints_.push_back(std::exchange(last.plan.footprint, {}));
    return last;
  }

  /// `part` says from where to where the slab reaches, as shares of the cell's height.
  void add_slab(const Hexahedron& corners, const Clipped& own, std::pair<double, double> part, double volume) {
    const auto levels = static_cast<double>(grid_.nz());
    Slab slab{own.footprint, std::ssize(overlap_.spans_)};
    double largest = 0;
    for (std::size_t n = 0; n < own.plan.shapes.size(); ++n) {
      const StackShape& shape = own.plan.shapes[n];
      const Index column = overlap_.footprints_[own.footprint].stacks[n].column;
      const LevelScale scale = scales_.at({column % grid_.nx(), column / grid_.nx()}, shape.place);
      const double base = face_elevation(corners, 0, shape.within);
      const double top = face_elevation(corners, 4, shape.within);
      const auto level = [&](double up) { return static_cast<float>(snapped(scale.level(std::lerp(base, top, up)))); };
      Span span{level(part.first), level(part.second), static_cast<float>(shape.area * scale.height / volume)};
      const double held = span.weight * (std::min<double>(span.high, levels) - std::max<double>(span.low, 0));
      if (!(held > 0) || !std::isfinite(span.high - span.low + span.weight)) span = {};
      overlap_.spans_.push_back(span);
      if (span.weight == 0 || held <= largest) continue;
      largest = held;
      slab.low = span.low;
      slab.high = span.high;
    }
    if (largest == 0) return overlap_.spans_.resize(slab.first_span);
    slab.first_face = static_cast<int>(std::max(std::floor(double{slab.low}) + 1, 0.0));
    slab.layers = static_cast<int>(std::min(std::ceil(double{slab.high}) - 1, levels)) - slab.first_face + 2;
    slab.level = std::ranges::all_of(overlap_.spans(slab),
                                     [&](const Span& s) { return s.low == slab.low && s.high == slab.high; });
    overlap_.slabs_.push_back(slab);
  }

  const SimulationGrid& onto_;
  const Grid& grid_;
  Overlap& overlap_;
  LevelScales scales_;
  std::vector<Clipped> last_;  ///< For each column of the simulation grid.
  std::vector<PlanPoint> polygon_;
};

Overlap::Overlap(const Frame& frame, const SimulationGrid& onto, UpscalingMethod method)
    : grid_(frame.grid()),
      method_(method),
      first_slabs_(onto.size() + 1),
      sizes_(onto.size()),
      alignments_(onto.size()) {
  Builder builder(frame, onto, *this);
  for (Index cell = 0; cell < onto.size(); ++cell) {
    if (onto.active[cell] != 0) builder.add_cell(cell);
    first_slabs_[cell + 1] = std::ssize(slabs_);
  }
}

double Overlap::filled_share(Index cell, std::span<const std::uint8_t> facies) const {
  double share = 0;
  for (const Slab& slab : slabs(cell)) {
    const Footprint::Stack* stack = footprint(slab).stacks.data();
    for (const Span& span : spans(slab)) {
      const Index column = (stack++)->column;
      const double low = std::max<double>(span.low, 0);
      const double high = std::min<double>(span.high, static_cast<double>(grid_.nz()));
      for (auto k = static_cast<Index>(low); static_cast<double>(k) < high; ++k) {
        if (facies[k * grid_.columns() + column] == no_facies) continue;
        share += span.weight * (std::min(high, static_cast<double>(k + 1)) - std::max(low, static_cast<double>(k)));
      }
    }
  }
  return share;
}

}  // namespace cyclothem
