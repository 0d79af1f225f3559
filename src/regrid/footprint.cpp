#include "regrid/footprint.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cyclothem {
namespace {

/// A side that strays less than this share of a cell from one of the study's axes runs along it.
constexpr double alignment_tolerance = 1e-4;
/// A patch under this share of a column, or of a smaller site, comes of rounding.
constexpr double least_patch = 1e-8;
/// Bounds the lattice of a cell that is far larger than the study's.
constexpr double most_sites_along = 256;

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

Ring ring_within(const Quadrilateral& box, std::span<const PlanPoint> polygon) {
  const PlanPoint u = {box[1][0] - box[0][0], box[1][1] - box[0][1]};
  const PlanPoint v = {box[2][0] - box[0][0], box[2][1] - box[0][1]};
  const double determinant = u[0] * v[1] - u[1] * v[0];
  Ring ring;
  if (determinant == 0) return ring;
  for (const PlanPoint& point : polygon) {
    const double x = point[0] - box[0][0];
    const double y = point[1] - box[0][1];
    ring.push_back({point[0], point[1], (x * v[1] - y * v[0]) / determinant, (y * u[0] - x * u[1]) / determinant});
  }
  return ring;
}

struct SitePiece {
  std::uint32_t column;
  std::uint32_t site;
  StackShape shape;
};

/// Holds the rings that clipping passes through, so that it allocates once.
class ColumnClipper {
 public:
  explicit ColumnClipper(const Grid& grid) : grid_(grid) {}

  void clip_to_band(const Ring& ring, int coordinate, double low, double high, Ring& kept) {
    clip_to_half_plane(ring, coordinate, low, 1, half_);
    clip_to_half_plane(half_, coordinate, high, -1, kept);
  }

  void cut(const Ring& ring, Index site, std::vector<SitePiece>& pieces) {
    const double least = least_patch * std::min(shape_of_ring(ring).area, 1.0);
    const auto [first_row, end_row] = cells_under(ring, 1);
    for (Index j = first_row; j < end_row; ++j) {
      clip_to_band(ring, 1, static_cast<double>(j), static_cast<double>(j + 1), row_);
      const auto [first, end] = cells_under(row_, 0);
      for (Index i = first; i < end; ++i) {
        clip_to_band(row_, 0, static_cast<double>(i), static_cast<double>(i + 1), piece_);
        if (const StackShape shape = shape_of_ring(piece_); shape.area > least)
          pieces.push_back({static_cast<std::uint32_t>(j * grid_.nx() + i), static_cast<std::uint32_t>(site), shape});
      }
    }
  }

 private:
  [[nodiscard]] std::pair<Index, Index> cells_under(const Ring& ring, int axis) const {
    const auto count = static_cast<double>(grid_.cells[axis]);
    double low = count;
    double high = 0;
    for (const Vertex& vertex : ring) {
      low = std::min(low, vertex[axis]);
      high = std::max(high, vertex[axis]);
    }
    return {static_cast<Index>(std::max(low, 0.0)), static_cast<Index>(std::ceil(std::min(high, count)))};
  }

  const Grid& grid_;
  Ring half_;
  Ring row_;
  Ring piece_;
};

void add_stack(std::span<const SitePiece> pieces, ClippedPlan& plan) {
  StackShape& whole = plan.shapes.emplace_back();
  for (const SitePiece& piece : pieces) whole.area += piece.shape.area;
  for (const SitePiece& piece : pieces) {
    const double share = piece.shape.area / whole.area;
    plan.footprint.patches.push_back(
        {static_cast<std::uint32_t>(plan.footprint.columns.size()), piece.site, static_cast<float>(share)});
    for (int c = 0; c < 2; ++c) {
      whole.place[c] += share * piece.shape.place[c];
      whole.within[c] += share * piece.shape.within[c];
    }
  }
  plan.footprint.columns.push_back(pieces.front().column);
}

/// Where the study's faces cross a rectangle's side, if its sides run along the study's axes. Otherwise empty.
std::vector<double> lines_on_faces(const Quadrilateral& plan, int axis, const Grid& grid) {
  const int far = axis == 0 ? 1 : 2;
  const auto same = [&](int a, int b, int c) { return std::abs(plan[a][c] - plan[b][c]) < alignment_tolerance; };
  for (int c = 0; c < 2; ++c) {
    if (!same(0, far, 1 - c) || !same(3 - far, 3, 1 - c) || !same(0, 3 - far, c) || !same(far, 3, c)) continue;
    const double from = plan[0][c];
    const double to = plan[far][c];
    const auto count = static_cast<double>(grid.cells[c]);
    const auto first = static_cast<Index>(std::clamp(std::floor(std::min(from, to)) + 1, 0.0, count + 1));
    const auto last = static_cast<Index>(std::clamp(std::ceil(std::max(from, to)) - 1, -1.0, count));
    std::vector<double> lines = {0, 1};
    for (Index face = first; face <= last; ++face) lines.push_back((static_cast<double>(face) - from) / (to - from));
    std::ranges::sort(lines);
    return lines;
  }
  return {};
}

}  // namespace

double side_length(const Quadrilateral& plan, int axis, const PlanPoint& unit) {
  const int far = axis == 0 ? 1 : 2;
  const auto length = [&](int a, int b) {
    return std::sqrt(square((plan[a][0] - plan[b][0]) * unit[0]) + square((plan[a][1] - plan[b][1]) * unit[1]));
  };
  return (length(0, far) + length(3 - far, 3)) / 2;
}

std::vector<double> lattice_lines(const Quadrilateral& plan, int axis, const Grid& grid, Index least) {
  std::vector<double> faces = lines_on_faces(plan, axis, grid);
  if (faces.empty()) {
    faces = {0, 1};
    // A side of n cells crosses about n + 1 of them.
    const double crossed = std::clamp(std::round(side_length(plan, axis)) + 1, 2.0, most_sites_along);
    least = std::max(least, static_cast<Index>(crossed));
  }
  const Index parts = divide_up(least, std::ssize(faces) - 1);
  std::vector<double> lines = {0};
  for (std::size_t n = 1; n < faces.size(); ++n) {
    for (Index part = 1; part <= parts; ++part)
      lines.push_back(std::lerp(faces[n - 1], faces[n], static_cast<double>(part) / static_cast<double>(parts)));
  }
  return lines;
}

ClippedPlan clip_plan(const Quadrilateral& plan, std::span<const PlanPoint> polygon, const LatticeLines& lines,
                      const Grid& grid, bool merge) {
  const auto& [s, t] = lines;
  ClippedPlan clipped{{{std::ssize(s) - 1, std::ssize(t) - 1}}};
  ColumnClipper clipper(grid);
  const Ring whole = ring_within(plan, polygon);
  Ring band;
  Ring site;
  std::vector<SitePiece> pieces;
  for (Index v = 0; v + 1 < std::ssize(t); ++v) {
    clipper.clip_to_band(whole, 3, t[v], t[v + 1], band);
    for (Index u = 0; u + 1 < std::ssize(s); ++u) {
      if (polygon.empty()) {
        site = {vertex_at(plan, s[u], t[v]), vertex_at(plan, s[u + 1], t[v]), vertex_at(plan, s[u + 1], t[v + 1]),
                vertex_at(plan, s[u], t[v + 1])};
      } else {
        clipper.clip_to_band(band, 2, s[u], s[u + 1], site);
      }
      clipper.cut(site, v * clipped.footprint.sites[0] + u, pieces);
    }
  }
  std::ranges::sort(pieces, {}, [](const SitePiece& piece) { return std::pair(piece.column, piece.site); });
  clipped.footprint.patches.reserve(pieces.size());
  for (std::size_t first = 0, end = 0; first < pieces.size(); first = end) {
    for (end = first + 1; merge && end < pieces.size() && pieces[end].column == pieces[first].column;) ++end;
    add_stack(std::span(pieces).subspan(first, end - first), clipped);
  }
  clipped.footprint.columns.shrink_to_fit();
  return clipped;
}

}  // namespace cyclothem
