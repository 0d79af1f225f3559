#include "grid/outline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cyclothem {
namespace {

/// Where an edge crosses the line through the centres of a row: the row, and the first column at or past the place.
using Crossing = std::pair<Index, Index>;

Index first_centre_from(const Grid& grid, int axis, double coordinate) {
  const double cell = std::ceil((coordinate - grid.origin[axis]) / grid.spacing[axis] - 0.5);
  return static_cast<Index>(std::fmin(std::fmax(cell, 0), static_cast<double>(grid.cells[axis])));
}

/// An edge holds its lower end and not its upper one, so that a row through a vertex crosses an even number.
void add_crossings(Point low, Point high, const Grid& grid, std::vector<Crossing>& crossings) {
  if (low[1] > high[1]) std::swap(low, high);
  const Index end = first_centre_from(grid, 1, high[1]);
  for (Index j = first_centre_from(grid, 1, low[1]); j < end; ++j) {
    const double x = std::lerp(low[0], high[0], (grid.centre(1, j) - low[1]) / (high[1] - low[1]));
    crossings.emplace_back(j, first_centre_from(grid, 0, x));
  }
}

}  // namespace

Outline outline_through(std::vector<Point> points) {
  Outline outline{std::move(points)};
  std::size_t first = 0;
  for (std::size_t n = 0; n < outline.vertices.size(); ++n) {
    const bool closes = n >= first + 3 && outline.vertices[n] == outline.vertices[first];
    if (closes || n + 1 == outline.vertices.size()) outline.ring_ends.push_back(first = n + 1);
  }
  outline.end_polygon();
  return outline;
}

/// The scan-line fill: along a row, the centres from each odd crossing to the next are inside.
Matrix<std::uint8_t> columns_within(const Outline& outline, const Grid& grid) {
  Matrix<std::uint8_t> inside(grid.ny(), grid.nx());
  std::size_t ring = 0;
  std::size_t first = 0;
  for (const std::size_t polygon_end : outline.polygon_ends) {
    std::vector<Crossing> crossings;
    for (; ring < polygon_end; first = outline.ring_ends[ring++]) {
      const std::size_t end = outline.ring_ends[ring];
      for (std::size_t n = first; n < end; ++n)
        add_crossings(outline.vertices[n], outline.vertices[n + 1 < end ? n + 1 : first], grid, crossings);
    }
    std::ranges::sort(crossings);
    for (std::size_t n = 0; n + 1 < crossings.size(); n += 2) {
      const auto [j, from] = crossings[n];
      std::ranges::fill(inside.row(j).subspan(from, crossings[n + 1].second - from), 1);
    }
  }
  return inside;
}

}  // namespace cyclothem
