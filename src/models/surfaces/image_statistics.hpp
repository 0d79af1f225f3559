#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// What a mapped wall or volume shows of the shape of its bodies, whatever their facies. All are logarithms of shares:
///
/// - of the pairs of cells that differ, at lags of 1, 2, 4 and so on along each axis, up to a quarter of its length;
/// - of the contacts that are troughs, mounds or level, when followed 2, 6, 18 and so on cells to both sides. In a
/// trough
///   the lower facies rises on both sides, and over a mound the upper one falls.
struct ImageStatistics {
  /// `cells` is [z, y, x]. Those with no facies are passed over.
  ImageStatistics(std::span<const std::uint8_t> cells, const Grid& grid);

  std::vector<double> values;  ///< Equally many for any cells on one grid.
  /// The share of neighbours that differ, along each axis. 0 along an axis of one cell.
  Point contacts{};
};

}  // namespace cyclothem
