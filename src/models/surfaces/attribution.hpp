#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "models/surfaces/regions.hpp"

namespace cyclothem {

/// The parameters by which regions get their facies.
struct AttributionRule {
  std::vector<double> proportions;  ///< The global target, which sums to 1.
  double alpha = 1;                 ///< The pooling weight: 1 for the proportions alone, 0 for the neighbours alone.
  Matrix<double> transitions;       ///< [below, above], with rows that sum to 1; or empty.
};

/// The proportions that the unfilled volume must have for the whole to meet `global` (Schorpp et al., Eq. 6):
/// max(global − filled, 0), normalized. `filled` has each facies' volume so far, as a share of the whole.
std::vector<double> target_proportions(std::span<const double> global, std::span<const double> filled);

/// Graph-based indicator simulation (their Algorithm 2). The regions whose entry in `facies` is `not_logged` are
/// visited in random order, and each draws a facies from the running target proportions, pooled with its neighbours'
/// facies. `facies` must have an entry for each region. Ranks that pass the same stream get the same result.
void attribute_facies(const Regions& regions, const AttributionRule& rule, const RandomStream& stream,
                      std::vector<int>& facies);

}  // namespace cyclothem
