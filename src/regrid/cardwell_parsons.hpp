#pragma once

#include <array>
#include <vector>

#include "regrid/integrals.hpp"
#include "regrid/overlap.hpp"

namespace cyclothem {

/// Cardwell and Parsons' (1945) bounds on the equivalent conductivity along each axis. The lower one puts tubes along
/// the flow side by side: the arithmetic mean of their harmonic means. The upper one puts slices across the flow in
/// series: the harmonic mean of their arithmetic means. All means are by volume, so what holds no facies has no say.
class CardwellParsons {
 public:
  struct Bounds {
    Point lower{};
    Point upper{};
  };

  /// The cell's parts must hold some volume.
  [[nodiscard]] Bounds bounds(const Overlap& overlap, Index cell, const Integrals* parts);

 private:
  /// Adds a layer to the slices across a lateral axis, and returns Σ V · harmonic mean over its tubes along the other.
  float add_layer(const Footprint& footprint, int axis, const Integrals* parts);

  // These are kept to save allocations. The vectors hold ∫ k across a strip, ∫ 1/k along it, and the volume.
  std::vector<Float4> stacks_;
  std::vector<Float4> strips_;
  std::array<std::vector<Float4>, 2> slices_;
  std::vector<Float4> upright_;  ///< The reciprocal integrals of the tubes along the third axis.
};

}  // namespace cyclothem
