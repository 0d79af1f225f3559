#pragma once

#include <array>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// Four floats that one instruction adds, on any processor. Upscaling is little else than such additions.
using Float4 = float __attribute__((vector_size(16)));

/// Integrals over the part of a volume that has a facies.
struct Integrals {
  Float4 direct{};      ///< Of k along the three axes, and of the porosity.
  Float4 reciprocal{};  ///< Of 1/k along the three axes, and of 1.

  [[nodiscard]] float volume() const { return reciprocal[3]; }
  /// These need a volume.
  [[nodiscard]] float porosity() const { return direct[3] / volume(); }
  [[nodiscard]] float arithmetic_mean(int axis) const { return direct[axis] / volume(); }
  [[nodiscard]] float harmonic_mean(int axis) const { return volume() / reciprocal[axis]; }

  void add(const Integrals& other, float share = 1) {
    direct += share * other.direct;
    reciprocal += share * other.reciprocal;
  }
};

/// One cell of a simulation grid, divided along its own axes into sites about as large as the study's cells.
struct Lattice {
  std::array<Index, 3> shape{};
  Point size{};                  ///< The cell's lengths.
  std::vector<Integrals> sites;  ///< The first axis runs fastest. Volumes are shares of the cell's.

  [[nodiscard]] Index at(Index u, Index v, Index w) const { return (w * shape[1] + v) * shape[0] + u; }
};

}  // namespace cyclothem
