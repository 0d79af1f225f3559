#pragma once

#include <functional>
#include <span>

#include "grid/tiling.hpp"

// What passes between the program and a model whose latent fields are given, as an ensemble smoother gives them, and
// not drawn.

namespace cyclothem {

/// Reads one realization's latent fields on a tile, as [field, z, column of the tile].
using LatentReader = std::function<void(const Tile&, std::span<float>)>;

/// How far given fields had to move to honour the logs. All is 0 for those that did already.
struct CorrectionSize {
  Index missed_cells = 0;     ///< The logged cells that they did not honour.
  double largest_change = 0;  ///< In a logged cell, in standard deviations.
  /// The Mahalanobis distance √(δᵀC⁻¹δ) of the change δ, and that for one draw of the prior which ignores the logs.
  double distance = 0;
  double unconditional_distance = 0;

  /// The distance to a set changes by no more than the whitened fields do, so among draws of the prior its standard
  /// deviation is at most 1 (the Gaussian Poincaré inequality). Two draws thus hardly ever differ by 5.
  [[nodiscard]] bool implausible() const { return distance > unconditional_distance + 5; }
};

}  // namespace cyclothem
