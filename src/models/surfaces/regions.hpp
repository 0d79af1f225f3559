#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grid/frame.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// The bodies between stacked surfaces. Layer L lies between surfaces L - 1 and L, the first and the last being open,
/// and a region is a connected part of a layer's positive thickness. Regions are found in the plane, each rank on its
/// own tiles, and are joined along the tiles' edges. Their numbers do not depend on the ranks.
struct Regions {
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

/// `stacks` has [surface, column] for each of this rank's tiles. Collective.
Regions find_regions(std::span<const Matrix<float>> stacks, const Frame& frame, std::span<const Column> wells,
                     const Communicator& group);

}  // namespace cyclothem
