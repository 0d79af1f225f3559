#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "models/surfaces/stack.hpp"

namespace cyclothem {

/// How many layers of the stack hold a cell's centre.
BodyCounts count_bodies(const Stack& stack, const Frame& frame, const Communicator& group);

/// Which neighbours may become one body.
enum class MergeKind : std::uint8_t {
  unlogged,  ///< One has no logged cell, so that they might have got different facies.
  alike      ///< The logs give both the same facies, so that no contact is lost.
};

/// Merges bodies at random, so that each column is expected to come down to its `wanted` number, as far as the logs
/// allow.
///
/// A body can join the oldest of those that lie on it: it moves up into that one's layer, and since no layer between
/// the two is present over it, nothing else moves. That erases a piece of a surface and makes no new one, so no flank
/// gets steeper. The stack's regions are kept up to date. Collective.
void merge_bodies(Stack& stack, MergeKind kind, const BodyCounts& wanted, std::span<const WellColumn> wells,
                  std::span<const Column> columns, const Frame& frame, const RandomStream& stream,
                  const Communicator& group);

}  // namespace cyclothem
