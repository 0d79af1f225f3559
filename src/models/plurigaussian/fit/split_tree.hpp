#pragma once

#include <span>

#include "models/plurigaussian/spec.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// Whether a facies that so many wells log is to be kept to the depths where it was seen. One or two cannot be
/// cross-validated. A few more still show no clear trend, which would let a unit's stray topsoil turn up at any depth.
bool is_local_facies(std::size_t wells, Index all_wells, bool minor);

/// A tree over the logged facies, with a field of its own for each node. Facies that lie in belts are one node, since
/// the thresholds of one field let only neighbours touch. Otherwise the tree is binary.
///
/// Facies that take each other's place from one well to the next are parted last. Where sand lenses lie in the clay
/// between sheets of gravel, one field then draws the sheets and another the lenses, each with its own scales. But a
/// local facies among many wells is cut off before all, so that the rest take its place wherever it is
/// absent.
RuleTree choose_split_tree(std::span<const LoggedCell> cells, const Grid& grid, Index facies,
                           std::span<const int> minor = {});

}  // namespace cyclothem
