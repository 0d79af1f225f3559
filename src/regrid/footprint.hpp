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

/// Values of s, and of t, from 0 to 1.
using DividingLines = std::array<std::vector<double>, 2>;

/// The plan as stacks: pieces that lie over one of the study's columns, and are taken to have one top and one base.
struct Footprint {
  /// The part of a stack within a strip, or within a site of a lattice.
  struct Patch {
    std::uint32_t stack = 0;
    std::uint32_t place = 0;
    float share = 0;  ///< Of the stack's area.
  };
  struct Stack {
    std::uint32_t column = 0;
    std::uint32_t tube = 0;  ///< Stacks of one tube are in series along the cell's third axis.
  };

  std::vector<Stack> stacks;
  std::uint32_t tubes = 0;
  /// For the bounds: the strips between lines of equal s, and those between lines of equal t.
  std::array<std::uint32_t, 2> strips{};
  std::array<std::vector<Patch>, 2> in_strips;
  /// For flow: a lattice, whose sites are counted along s first. The patches are in that order.
  std::array<std::uint32_t, 2> sites{};
  std::vector<Patch> in_sites;
};

/// The area of a stack, and its centroid.
struct StackShape {
  double area = 0;
  PlanPoint place{};
  PlanPoint within{};  ///< (s, t)
};

/// All that decides a footprint, but for the cell's polygon.
struct PlanDivision {
  Quadrilateral plan{};
  std::array<Index, 2> steps{1, 1};  ///< Stacks are also cut at so many equal steps of s and of t.
  bool with_lattice = false;
  bool one_of_several = false;  ///< Whether the cell has other slabs, whose tubes must line up with this one's.
  /// Those of the cell's lowest slab. If they are empty, they are chosen to suit this one.
  DividingLines strip_lines;
  DividingLines site_lines;

  bool operator==(const PlanDivision&) const = default;
};

struct ClippedPlan {
  Footprint footprint;
  std::vector<StackShape> shapes;  ///< For each stack.
  DividingLines strip_lines;
  DividingLines site_lines;
};

/// The mean length of the two sides that run along s (axis 0) or t. `unit` is the length of a step along x and along y.
double side_length(const Quadrilateral& plan, int axis, const PlanPoint& unit = {1, 1});

/// Cuts the plan by the study's columns, exactly (Sutherland and Hodgman's clipping). If there is a `polygon`, only
/// that part counts, and the plan must be a parallelogram around it.
///
/// Strips end at the stacks' corners, so that all lines along a strip cross the same columns, and a clear path through
/// sand is not lost in a mean with the clay beside it. In a turned cell over about 35 columns wide, and in one of
/// several slabs, the corners are too many: the strips are then equal, and about three to a column. Sites go through
/// the corners only while that makes no more than two to a column.
ClippedPlan clip_plan(const PlanDivision& division, std::span<const PlanPoint> polygon, const Grid& grid);

}  // namespace cyclothem
