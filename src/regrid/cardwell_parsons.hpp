#pragma once

#include <vector>

#include "regrid/lattice.hpp"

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

  /// The lattice must hold some volume.
  [[nodiscard]] Bounds bounds(const Lattice& lattice);

 private:
  /// The upright tubes. They are kept to save allocations.
  std::vector<Integrals> upright_;
};

}  // namespace cyclothem
