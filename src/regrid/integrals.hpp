#pragma once

namespace cyclothem {

/// Four floats that one instruction adds, on any processor. Upscaling is little else than such additions.
using Float4 = float __attribute__((vector_size(16)));

/// Integrals over the part of a volume that has a facies, along the axes of a cell of the simulation grid.
///
/// A cell's "parts" are these for each stack in each layer of each of its slabs, in the order [slab, layer, stack].
/// Each part counts as uniform, and its volume is a share of the cell's.
struct Integrals {
  Float4 direct{};      ///< Of k along the three axes, and of the porosity.
  Float4 reciprocal{};  ///< Of 1/k along the three axes, and of 1.

  [[nodiscard]] float volume() const { return reciprocal[3]; }
  /// These need a volume.
  [[nodiscard]] float porosity() const { return direct[3] / volume(); }
  [[nodiscard]] float arithmetic_mean(int axis) const { return direct[axis] / volume(); }

  void add(const Integrals& other) {
    direct += other.direct;
    reciprocal += other.reciprocal;
  }
};

}  // namespace cyclothem
