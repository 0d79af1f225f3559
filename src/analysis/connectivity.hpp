#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// The connectivity of one facies in one realization. Its bodies are the connected components of its cells, where cells
/// that share a face are connected.
struct Bodies {
  Index cells = 0;    ///< In all bodies.
  Index largest = 0;  ///< The cells of the largest body.
  /// Percolation: whether one body reaches from side to side of the deposit along x and y, and from its base to its
  /// top.
  std::array<bool, 3> spans{};
};

/// For each facies of a whole realization [z, y, x]. It labels components by union–find on runs of equal cells along x,
/// so its memory follows the number of runs and not of cells.
std::vector<Bodies> find_bodies(std::span<const std::uint8_t> codes, const Grid& grid, Index facies);

}  // namespace cyclothem
