#pragma once

#include "models/surfaces/stack.hpp"

namespace cyclothem {

/// For each column of a tile, how many layers of its stack hold a cell's centre.
std::vector<int> count_bodies(const Matrix<float>& stack, const Tile& tile, const Frame& frame);

/// Random thinning of the bodies. Conditioning adds bodies among the wells, which lowers their mean thickness there.
/// This removes about as many again, among those that no log needs. The bodies above thicken downward into the gap, and
/// keep their outlines. `drawn` has `count_bodies` of this rank's tiles before conditioning. Returns whether the stack
/// changed, in which case its regions must be found again. Collective.
bool thin_bodies(Stack& stack, std::span<const std::vector<int>> drawn, std::span<const WellColumn> wells,
                 const Frame& frame, const RandomStream& stream, const Communicator& group);

}  // namespace cyclothem
