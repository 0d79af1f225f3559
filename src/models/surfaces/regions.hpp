#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grid/frame.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// The bodies between stacked surfaces, and their adjacency graph (Schorpp et al., §2.3.3 and §2.3.4). Layer L lies
/// between surfaces L - 1 and L, the first and the last being unbounded, and a region is a connected component of the
/// columns where a layer has positive thickness. The regions' numbers do not depend on the ranks.
struct Regions {
  /// An edge of the graph: one region lies directly on another.
  struct Contact {
    std::int32_t below = 0;
    std::int32_t above = 0;
    double area = 0;  ///< In columns, within the deposit.
  };

  static constexpr std::int32_t none = -1;

  std::vector<Matrix<std::int32_t>> on_tiles;  ///< This rank's: [layer, column of the tile].
  Matrix<std::int32_t> at_wells;               ///< [layer, well]
  std::vector<double> volumes;                 ///< Within the deposit, in columns times height.
  std::vector<Contact> contacts;
};

/// Connected-component labelling in the plane, by union–find: each rank labels its own tiles, and the labels are joined
/// along the tiles' edges. `stacks` has [surface, column] for each tile of this rank's `share_of` the grid's Tiling, in
/// order. Collective.
Regions find_regions(std::span<const Matrix<float>> stacks, const Frame& frame, std::span<const Column> wells,
                     const Communicator& group);

}  // namespace cyclothem
