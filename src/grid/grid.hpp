#pragma once

#include <array>
#include <cmath>

#include "core/numbers.hpp"

namespace cyclothem {

/// A position or a lag along x (east), y (north) and z (up).
using Point = std::array<double, 3>;

/// A vertical stack of cells, by its positions along x and y.
struct Column {
  Index i = 0;
  Index j = 0;

  bool operator==(const Column&) const = default;
};

struct Grid {
  std::array<Index, 3> cells{1, 1, 1};
  Point origin{};  ///< The outer corner of the lowest south-west cell.
  Point spacing{1, 1, 1};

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
};

}  // namespace cyclothem
