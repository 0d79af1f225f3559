#pragma once

#include <cstdint>
#include <vector>

#include "core/matrix.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// Polygons that may have holes, and may overlap. A ring closes by itself, and may run either way.
struct Outline {
  std::vector<Point> vertices;
  std::vector<std::size_t> ring_ends;     ///< Each ring's end among the vertices.
  std::vector<std::size_t> polygon_ends;  ///< Each polygon's end among the rings.

  void end_ring() { ring_ends.push_back(vertices.size()); }
  void end_polygon() { polygon_ends.push_back(ring_ends.size()); }
};

/// One polygon through the points. Where they return to the first of a ring, another ring begins: a hole or an island.
Outline outline_through(std::vector<Point> points);

/// [y, x]: 1 at the columns whose centre lies in any polygon, by the even-odd rule. The outline is in grid coordinates.
Matrix<std::uint8_t> columns_within(const Outline& outline, const Grid& grid);

}  // namespace cyclothem
