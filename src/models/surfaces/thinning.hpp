#pragma once

#include "models/surfaces/stack.hpp"

namespace cyclothem {

/// For each column of a tile, how many layers of its stack hold a cell's centre.
std::vector<int> count_bodies(const Matrix<float>& stack, const Tile& tile, const Frame& frame);

/// Meeting the logs adds bodies among the wells, and so thins them all. This leaves as many out again, chosen at random
/// among those that no log needs: the bodies above swell down into their room, and keep their outlines. `drawn` has
/// `count_bodies` of this rank's tiles before they met the logs. Returns whether the regions must be found again.
/// Collective.
bool thin_bodies(Stack& stack, std::span<const std::vector<int>> drawn, std::span<const WellColumn> wells,
                 const Frame& frame, const RandomStream& stream, const Communicator& group);

}  // namespace cyclothem
