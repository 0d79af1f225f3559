#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

/// An order in which to pass through all facies, and the chance of doing so from any of them.
struct Cycle {
  std::vector<int> facies;  ///< Empty if there is no such order.
  double probability = 0;   ///< Pc of Le Blévec et al.
};

/// The cycle through the facies that occur, each once, whose embedded transitions have the largest product. It is exact
/// for up to 16 facies, and the best of a beam search for more.
Cycle likeliest_cycle(const Matrix<double>& embedded, std::span<const double> proportions);

}  // namespace cyclothem
