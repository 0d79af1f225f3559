#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

class Overlap;

/// A realization on the study's cells, each array as [z, y, x]. The properties that it lacks are empty.
struct FineCells {
  std::span<const std::uint8_t> facies;                ///< Each is one of the facies, or `no_facies`.
  std::array<std::span<const float>, 3> conductivity;  ///< Along the study's axes.
  std::span<const float> porosity;
};

/// A realization on a simulation grid, in that grid's order. A cell that holds nothing has `no_facies`, and else zeros.
struct CoarseCells {
  std::vector<std::uint8_t> facies;                ///< The commonest; of equals, the first.
  Matrix<float> fractions;                         ///< [facies, cell], of the volume that has a facies.
  std::array<std::vector<float>, 3> conductivity;  ///< Along the cell's own axes.
  std::vector<float> porosity;
};

/// Gives each cell the values of what it holds, weighted by volume, by the method that the overlap was made for.
CoarseCells upscale_onto(const Overlap& overlap, const FineCells& fine, Index facies);

}  // namespace cyclothem
