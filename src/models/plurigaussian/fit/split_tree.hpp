#pragma once

#include <span>

#include "models/plurigaussian/spec.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// Among so many wells, it tells something that all but one or two lack a facies.
constexpr Index telling_absence = 12;

/// A tree over the logged facies, with a field of its own for each node. Facies that lie in belts are one node, since
/// the thresholds of one field let only neighbours touch. Otherwise the tree is binary.
///
/// Facies that take each other's place from one well to the next are parted last. Where sand lenses lie in the clay
/// between sheets of gravel, one field then draws the sheets and another the lenses, each with its own scales. But a
/// facies that only one or two of many wells log is cut off before all, so that the rest take its place wherever it is
/// absent.
RuleTree choose_split_tree(std::span<const LoggedCell> cells, const Grid& grid, Index facies);

}  // namespace cyclothem
