#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

/// An order in which to pass through all facies and return to the first, with its probability under an embedded Markov
/// chain.
struct Cycle {
  std::vector<int> facies;  ///< Empty if there is no such order.
  double probability = 0;   ///< The product of its transitions: Pc of Le Blévec et al. (cyclicity, Eq. 19).
};

/// The cycle through the facies whose proportion is above 0, each once, with the largest product of `embedded` [from,
/// to] transition probabilities. That is a travelling salesman problem: the answer is exact for up to 16 facies, and
/// the best of a beam search for more.
Cycle likeliest_cycle(const Matrix<double>& embedded, std::span<const double> proportions);

}  // namespace cyclothem
