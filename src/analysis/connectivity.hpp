#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// The bodies of one facies in one realization. Cells that share a face are connected.
struct Bodies {
  Index cells = 0;
  Index largest = 0;
  /// Whether one body reaches from side to side of the deposit along x and y, and from its base to its top.
  std::array<bool, 3> spans{};
};

/// For each facies of a realization [z, y, x]. It joins runs along x, so its memory follows the number of those.
std::vector<Bodies> find_bodies(std::span<const std::uint8_t> codes, const Grid& grid, Index facies);

}  // namespace cyclothem
