#pragma once

#include <array>
#include <cmath>

#include "core/numbers.hpp"

namespace cyclothem {

/// A position or a lag along x, y and z (up). In world coordinates, x is east and y is north.
using Point = std::array<double, 3>;

/// A vertical stack of cells, by its positions along x and y.
struct Column {
  Index i = 0;
  Index j = 0;

  bool operator==(const Column&) const = default;
};

/// A box of equal cells, which may be turned about its origin.
///
/// Its members and all models work in grid coordinates: the origin plus the distance along the grid's own axes. Users'
/// files are in world coordinates. The two are the same, to the last bit, where `angle` is 0.
struct Grid {
  std::array<Index, 3> cells{1, 1, 1};
  Point origin{};  ///< The outer corner of the first cell, which is the lowest.
  Point spacing{1, 1, 1};
  double angle = 0;  ///< Of the x axis, in degrees anticlockwise from east.

  [[nodiscard]] Index nx() const { return cells[0]; }
  [[nodiscard]] Index ny() const { return cells[1]; }
  [[nodiscard]] Index nz() const { return cells[2]; }
  [[nodiscard]] Index columns() const { return nx() * ny(); }
  [[nodiscard]] Index size() const { return columns() * nz(); }

  [[nodiscard]] double length(int axis) const { return static_cast<double>(cells[axis]) * spacing[axis]; }
  [[nodiscard]] double end(int axis) const { return origin[axis] + length(axis); }
  [[nodiscard]] double centre(int axis, Index cell) const {
    return origin[axis] + (static_cast<double>(cell) + 0.5) * spacing[axis];
  }

  [[nodiscard]] Point lag(const Column& from, const Column& to) const {
    return {static_cast<double>(to.i - from.i) * spacing[0], static_cast<double>(to.j - from.j) * spacing[1], 0};
  }
  [[nodiscard]] double distance(const Column& from, const Column& to) const {
    const Point between = lag(from, to);
    return std::sqrt(square(between[0]) + square(between[1]));
  }

  /// The cell along an axis that holds a coordinate, or -1. The grid's far face belongs to its last cell.
  [[nodiscard]] Index locate(int axis, double coordinate) const {
    if (!(coordinate >= origin[axis] && coordinate <= end(axis))) return -1;
    const auto cell = static_cast<Index>(std::floor((coordinate - origin[axis]) / spacing[axis] + 1e-9));
    return cell < cells[axis] ? cell : cells[axis] - 1;
  }

  [[nodiscard]] bool turned() const { return angle != 0; }
  [[nodiscard]] Point to_world(const Point& in_grid) const { return rotate_about_origin(in_grid, angle); }
  [[nodiscard]] Point to_grid(const Point& in_world) const { return rotate_about_origin(in_world, -angle); }

  /// The easting and northing of a column's centre, with a z of 0.
  [[nodiscard]] Point world_centre(const Column& c) const { return to_world({centre(0, c.i), centre(1, c.j), 0}); }

  [[nodiscard]] Point rotate_about_origin(const Point& point, double degrees) const {
    if (degrees == 0) return point;
    const double cosine = std::cos(degrees * pi / 180);
    const double sine = std::sin(degrees * pi / 180);
    const double x = point[0] - origin[0];
    const double y = point[1] - origin[1];
    return {origin[0] + cosine * x - sine * y, origin[1] + sine * x + cosine * y, point[2]};
  }
};

}  // namespace cyclothem
