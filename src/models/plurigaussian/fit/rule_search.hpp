#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

// The starts and the moves of a local search among truncation rules that are trees. `facies` is their number, and
// `fields`, which must not be empty, are those that a tree may cut.

/// A tree's serialization, which is equal only for equal trees.
std::string spelled(const RuleTree& tree);

/// A tree over all facies that cuts along these fields, grown by random insertions.
RuleTree random_tree(int facies, std::span<const int> fields, const RandomStream& stream);

/// The other trees that come of swapping two facies, moving one elsewhere, or reversing or transposing a cut.
std::vector<RuleTree> neighbouring_trees(const RuleTree& tree, int facies, std::span<const int> fields);

}  // namespace cyclothem
