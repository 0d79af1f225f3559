#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "models/surfaces/regions.hpp"

namespace cyclothem {

struct AttributionRule {
  std::vector<double> proportions;
  double alpha = 1;            ///< 1 goes by the proportions alone, and 0 by the neighbours alone.
  Matrix<double> transitions;  ///< [below, above], with rows that sum to 1; or empty.
};

/// The proportions that the volume still unfilled must have (Schorpp et al., Eq. 6). `filled` has each facies' volume
/// so far, as a share of the whole.
std::vector<double> target_proportions(std::span<const double> global, std::span<const double> filled);

/// Gives a facies to each region that has `not_logged`, in random order, by the running target proportions and by its
/// neighbours (their Algorithm 2).
void attribute_facies(const Regions& regions, const AttributionRule& rule, const RandomStream& stream,
                      std::vector<int>& facies);

}  // namespace cyclothem
