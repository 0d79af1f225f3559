#pragma once

#include <array>
#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// Integrals over the part of a volume that has a facies. Eight floats, so that adding two is a vector operation.
struct alignas(32) Integrals {
  static constexpr int pores = 3;
  static constexpr int reciprocal = 4;
  static constexpr int whole = 7;

  /// Of k along the three axes, of the porosity, of 1/k along the three axes, and of 1.
  std::array<float, 8> of{};

  [[nodiscard]] float volume() const { return of[whole]; }
  /// These need a volume.
  [[nodiscard]] float arithmetic_mean(int axis) const { return of[axis] / volume(); }
  [[nodiscard]] float harmonic_mean(int axis) const { return volume() / of[reciprocal + axis]; }

  void add(const Integrals& other, float share = 1) {
#pragma omp simd
    for (int n = 0; n < 8; ++n) of[n] += share * other.of[n];
  }
};

/// One cell of a simulation grid, divided along its own axes into sites about as large as the study's cells.
struct Lattice {
  std::array<Index, 3> shape{};
  Point size{};                  ///< The cell's lengths.
  std::vector<Integrals> sites;  ///< The third axis runs fastest, and then the first. Volumes are shares of the cell's.

  [[nodiscard]] Index at(Index u, Index v, Index w) const { return (v * shape[0] + u) * shape[2] + w; }
};

}  // namespace cyclothem
