#include "regrid/footprint.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cyclothem {
namespace {

/// A piece under this share of what it was cut from comes of rounding.
constexpr double least_piece = 1e-8;
/// Lines closer than this, in s or t, are one.
constexpr double least_strip = 1e-7;
/// A cell that is longer than so many columns gets no more strips or sites for it.
constexpr double longest_side = 200;

/// x, y, s and t.
using Vertex = std::array<double, 4>;
using Ring = std::vector<Vertex>;

/// Keeps what has sign · (coordinate − limit) ≥ 0.
void clip_to_half_plane(const Ring& ring, int coordinate, double limit, double sign, Ring& kept) {
  kept.clear();
  for (std::size_t n = 0; n < ring.size(); ++n) {
    const Vertex& from = ring[n];
    const Vertex& to = ring[n + 1 < ring.size() ? n + 1 : 0];
    const double before = sign * (from[coordinate] - limit);
    const double after = sign * (to[coordinate] - limit);
    if (before >= 0) kept.push_back(from);
    if (before * after >= 0) continue;
    Vertex& crossing = kept.emplace_back();
    for (int c = 0; c < 4; ++c) crossing[c] = from[c] + before / (before - after) * (to[c] - from[c]);
  }
}

/// By a fan of triangles, whose signed areas make it right for concave rings too.
StackShape shape_of_ring(const Ring& ring) {
  double area = 0;
  Vertex moment{};
  for (std::size_t n = 2; n < ring.size(); ++n) {
    const Vertex& a = ring[0];
    const Vertex& b = ring[n - 1];
    const Vertex& c = ring[n];
    const double triangle = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
    area += triangle;
    for (int m = 0; m < 4; ++m) moment[m] += triangle * (a[m] + b[m] + c[m]) / 3;
  }
  if (area == 0) return {};
  return {std::abs(area), {moment[0] / area, moment[1] / area}, {moment[2] / area, moment[3] / area}};
}

Vertex vertex_at(const Quadrilateral& plan, double s, double t) {
  const auto along = [&](int c) {
    return (1 - t) * (plan[0][c] + s * (plan[1][c] - plan[0][c])) + t * (plan[2][c] + s * (plan[3][c] - plan[2][c]));
  };
  return {along(0), along(1), s, t};
}

/// Mends a vertex's s and t by steps of Newton's method. One is exact in a parallelogram.
void invert_bilinear_map(const Quadrilateral& plan, int steps, Vertex& vertex) {
  for (int step = 0; step < steps; ++step) {
    const Vertex at = vertex_at(plan, vertex[2], vertex[3]);
    const Vertex by_s = vertex_at(plan, vertex[2] + 1, vertex[3]);
    const Vertex by_t = vertex_at(plan, vertex[2], vertex[3] + 1);
    const PlanPoint u = {by_s[0] - at[0], by_s[1] - at[1]};
    const PlanPoint v = {by_t[0] - at[0], by_t[1] - at[1]};
    const PlanPoint miss = {vertex[0] - at[0], vertex[1] - at[1]};
    const double determinant = u[0] * v[1] - u[1] * v[0];
    if (determinant == 0 || std::abs(miss[0]) + std::abs(miss[1]) < 1e-10) return;
    vertex[2] = std::clamp(vertex[2] + (miss[0] * v[1] - miss[1] * v[0]) / determinant, 0.0, 1.0);
    vertex[3] = std::clamp(vertex[3] + (miss[1] * u[0] - miss[0] * u[1]) / determinant, 0.0, 1.0);
  }
}

/// Cuts a ring where a coordinate crosses lines. It keeps the rings that this passes through, to allocate them once.
class BandCutter {
 public:
  /// Calls `take(n, piece)` for the part between the lines n and n + 1, from `first` up to `end`.
  template <class Line, class Take>
  void cut(const Ring& ring, int coordinate, Index first, Index end, Line line, Take take) {
    for (Index n = first; n < end; ++n) {
      clip_to_half_plane(ring, coordinate, line(n), 1, half_);
      clip_to_half_plane(half_, coordinate, line(n + 1), -1, band_);
      if (band_.size() >= 3) take(n, band_);
    }
  }

  /// At the faces of `count` cells along x or y.
  template <class Take>
  void cut_at_faces(const Ring& ring, int axis, Index count, Take take) {
    const auto [low, high] = range_of(ring, axis);
    const auto cell = [&](double place) {
      return static_cast<Index>(std::clamp(place, 0.0, static_cast<double>(count)));
    };
    cut(
        ring, axis, cell(low), cell(std::ceil(high)), [](Index n) { return static_cast<double>(n); }, take);
  }

  /// At values of s or t.
  template <class Take>
  void cut_at_lines(const Ring& ring, int axis, const std::vector<double>& lines, Take take) {
    const auto [low, high] = range_of(ring, 2 + axis);
    const auto first = std::upper_bound(lines.begin() + 1, lines.end() - 1, low + least_strip) - lines.begin() - 1;
    const auto end = std::lower_bound(lines.begin() + first + 1, lines.end() - 1, high - least_strip) - lines.begin();
    // The outermost bands take what rounding has put beyond them, so that no sliver reaches into a neighbour.
    const auto line = [&](Index n) {
      if (n == first) return -1.0;
      return n == end ? 2.0 : lines[n];
    };
    cut(ring, 2 + axis, first, end, line, take);
  }

 private:
  static std::pair<double, double> range_of(const Ring& ring, int coordinate) {
    std::pair range(infinity, -infinity);
    for (const Vertex& vertex : ring)
      range = {std::min(range.first, vertex[coordinate]), std::max(range.second, vertex[coordinate])};
    return range;
  }

  Ring half_;
  Ring band_;
};

std::vector<Ring> rings_of_steps(const PlanDivision& division, std::span<const PlanPoint> polygon) {
  if (!polygon.empty()) {
    Ring ring;
    for (const PlanPoint& point : polygon)
      invert_bilinear_map(division.plan, 1, ring.emplace_back(Vertex{point[0], point[1], 0, 0}));
    return {ring};
  }
  const auto corner = [&](Index u, Index v) {
    return vertex_at(division.plan, static_cast<double>(u) / static_cast<double>(division.steps[0]),
                     static_cast<double>(v) / static_cast<double>(division.steps[1]));
  };
  std::vector<Ring> rings;
  for (Index v = 0; v < division.steps[1]; ++v) {
    for (Index u = 0; u < division.steps[0]; ++u)
      rings.push_back({corner(u, v), corner(u + 1, v), corner(u + 1, v + 1), corner(u, v + 1)});
  }
  return rings;
}

/// Adds the stacks to `clipped`, and returns their outlines.
std::vector<Ring> cut_into_stacks(const PlanDivision& division, std::span<const PlanPoint> polygon, const Grid& grid,
                                  ClippedPlan& clipped) {
  std::vector<Ring> outlines;
  BandCutter rows;
  BandCutter columns;
  for (const Ring& ring : rings_of_steps(division, polygon)) {
    const double least = least_piece * std::min(shape_of_ring(ring).area, 1.0);
    rows.cut_at_faces(ring, 1, grid.ny(), [&](Index j, const Ring& row) {
      columns.cut_at_faces(row, 0, grid.nx(), [&](Index i, Ring outline) {
        for (Vertex& vertex : outline) invert_bilinear_map(division.plan, 3, vertex);
        const StackShape shape = shape_of_ring(outline);
        if (!(shape.area > least)) return;
        clipped.footprint.stacks.push_back(
            {static_cast<std::uint32_t>(j * grid.nx() + i), static_cast<std::uint32_t>(outlines.size())});
        clipped.shapes.push_back(shape);
        outlines.push_back(std::move(outline));
      });
    });
  }
  return outlines;
}

Index count_along(const Quadrilateral& plan, int axis, double to_a_column, double more) {
  return static_cast<Index>(to_a_column * std::min(side_length(plan, axis), longest_side) + more);
}

/// Through the stacks' corners. If that makes more bands than `steps`, the lines are at so many equal steps too, and if
/// it makes more than `most`, at those alone.
std::vector<double> lines_through_corners(const std::vector<Ring>& outlines, int axis, Index steps, Index most) {
  const auto distinct = [](std::vector<double>& places) {
    std::ranges::sort(places);
    std::vector<double> lines = {0};
    for (const double place : places) {
      if (place > lines.back() + least_strip && place < 1 - least_strip) lines.push_back(place);
    }
    lines.push_back(1);
    return lines;
  };
  std::vector<double> places;
  for (const Ring& outline : outlines) {
    for (const Vertex& vertex : outline) places.push_back(vertex[2 + axis]);
  }
  std::vector<double> lines = distinct(places);
  if (std::ssize(lines) - 1 <= steps) return lines;
  if (std::ssize(lines) - 1 > most) places.clear();
  for (Index n = 1; n < steps; ++n) places.push_back(static_cast<double>(n) / static_cast<double>(steps));
  return distinct(places);
}

void add_patch(std::vector<Footprint::Patch>& patches, std::size_t stack, Index place, const Ring& piece,
               const ClippedPlan& clipped) {
  const double share = shape_of_ring(piece).area / clipped.shapes[stack].area;
  if (share > least_piece)
    patches.push_back(
        {static_cast<std::uint32_t>(stack), static_cast<std::uint32_t>(place), static_cast<float>(share)});
}

// A cell that is n columns wide has about n + 2 corners to a column of its length, and a stack costs as much as the
// strips that cross it. The lines of a lowest slab miss the corners of the others, so more would gain those nothing.
void divide_into_strips(const PlanDivision& division, const std::vector<Ring>& outlines, ClippedPlan& clipped) {
  const double most_to_a_column = division.one_of_several ? 3 : 40;
  BandCutter cutter;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double>& lines = clipped.strip_lines[axis];
    if (lines.empty()) {
      lines = lines_through_corners(outlines, axis, count_along(division.plan, axis, 3, 4),
                                    count_along(division.plan, axis, most_to_a_column, 4));
    }
    clipped.footprint.strips[axis] = static_cast<std::uint32_t>(lines.size() - 1);
    std::vector<Footprint::Patch>& patches = clipped.footprint.in_strips[axis];
    for (std::size_t n = 0; n < outlines.size(); ++n)
      cutter.cut_at_lines(outlines[n], axis, lines,
                          [&](Index strip, const Ring& piece) { add_patch(patches, n, strip, piece, clipped); });
    patches.shrink_to_fit();
  }
}

void divide_into_sites(const Quadrilateral& plan, const std::vector<Ring>& outlines, ClippedPlan& clipped) {
  Footprint& footprint = clipped.footprint;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double>& lines = clipped.site_lines[axis];
    const Index most = count_along(plan, axis, 2, 3);
    if (lines.empty()) lines = lines_through_corners(outlines, axis, most, most);
    footprint.sites[axis] = static_cast<std::uint32_t>(lines.size() - 1);
  }
  BandCutter rows;
  BandCutter columns;
  for (std::size_t n = 0; n < outlines.size(); ++n) {
    rows.cut_at_lines(outlines[n], 1, clipped.site_lines[1], [&](Index v, const Ring& row) {
      columns.cut_at_lines(row, 0, clipped.site_lines[0], [&](Index u, const Ring& piece) {
        add_patch(footprint.in_sites, n, v * footprint.sites[0] + u, piece, clipped);
      });
    });
  }
  std::ranges::stable_sort(footprint.in_sites, {}, &Footprint::Patch::place);
}

/// The stacks of different slabs have different outlines, so a stack joins the tube that its centroid lies in. Tubes
/// are three strips wide, which is about a column.
void share_tubes(ClippedPlan& clipped) {
  Footprint& footprint = clipped.footprint;
  const std::array<Index, 2> counts = {footprint.strips[0] / 3 + 1, footprint.strips[1] / 3 + 1};
  footprint.tubes = static_cast<std::uint32_t>(counts[0] * counts[1]);
  for (std::size_t n = 0; n < footprint.stacks.size(); ++n) {
    const auto along = [&](int axis) {
      const auto count = static_cast<double>(counts[axis]);
      return static_cast<Index>(std::clamp(clipped.shapes[n].within[axis] * count, 0.0, count - 1));
    };
    footprint.stacks[n].tube = static_cast<std::uint32_t>(along(1) * counts[0] + along(0));
  }
}

}  // namespace

double side_length(const Quadrilateral& plan, int axis, const PlanPoint& unit) {
  const int far = axis == 0 ? 1 : 2;
  const auto length = [&](int a, int b) {
    return std::sqrt(square((plan[a][0] - plan[b][0]) * unit[0]) + square((plan[a][1] - plan[b][1]) * unit[1]));
  };
  return (length(0, far) + length(3 - far, 3)) / 2;
}

ClippedPlan clip_plan(const PlanDivision& division, std::span<const PlanPoint> polygon, const Grid& grid) {
  ClippedPlan clipped{{}, {}, division.strip_lines, division.site_lines};
  const std::vector<Ring> outlines = cut_into_stacks(division, polygon, grid, clipped);
  clipped.footprint.tubes = static_cast<std::uint32_t>(outlines.size());
  divide_into_strips(division, outlines, clipped);
  if (division.with_lattice) divide_into_sites(division.plan, outlines, clipped);
  if (division.one_of_several) share_tubes(clipped);
  return clipped;
}

}  // namespace cyclothem
