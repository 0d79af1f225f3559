#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "regrid/simulation_grid.hpp"

namespace cyclothem {

// The plan of one cell of a simulation grid, clipped to the study's columns. Places here are counted in the study's
// cells from its origin, so that a column is a unit square.

/// Four corners, in the order of a Hexahedron's. Within it, (s, t) runs over the unit square bilinearly.
using Quadrilateral = std::array<PlanPoint, 4>;

/// The values of s, and of t, that divide a quadrilateral into a lattice. Both run from 0 to 1.
using LatticeLines = std::array<std::vector<double>, 2>;

/// What lies over one of the study's columns.
struct Footprint {
  /// The part of a stack within one site of the lattice.
  struct Patch {
    std::uint32_t stack = 0;
    std::uint32_t site = 0;  ///< Counted along s first.
    float share = 0;         ///< Of the stack's area.
  };

  std::array<Index, 2> sites{};
  /// The column under each stack, which is a part that is taken to have one top and one base.
  std::vector<std::uint32_t> columns;
  std::vector<Patch> patches;
};

/// The area of a stack, and its centroid.
struct StackShape {
  double area = 0;
  PlanPoint place{};
  PlanPoint within{};  ///< (s, t)
};

struct ClippedPlan {
  Footprint footprint;
  std::vector<StackShape> shapes;  ///< For each stack.
};

/// Divides a quadrilateral along s (axis 0) or t (axis 1), into at least `least` parts. Where its sides run along the
/// study's axes, the lines are the faces of the study's cells. Elsewhere they are about one such cell apart.
std::vector<double> lattice_lines(const Quadrilateral& plan, int axis, const Grid& grid, Index least);

/// The mean length of the two sides that run along s or t. `unit` is the length of a step along x and along y.
double side_length(const Quadrilateral& plan, int axis, const PlanPoint& unit = {1, 1});

/// Cuts the plan by its lattice and by the study's columns, exactly (Sutherland and Hodgman's clipping). If there is a
/// `polygon`, only that part counts, and `plan` must be a parallelogram around it. With `merge`, all patches over a
/// column are one stack, and otherwise each is its own.
ClippedPlan clip_plan(const Quadrilateral& plan, std::span<const PlanPoint> polygon, const LatticeLines& lines,
                      const Grid& grid, bool merge);

}  // namespace cyclothem
