#pragma once

#include <span>
#include <vector>

#include "field/truncated/log_stretches.hpp"
#include "field/truncated/stretch_law.hpp"

namespace cyclothem {

/// A soft bed that a smooth covariance all but forbids. The fields must head for it several cells before, so particles
/// that do not look ahead neither reach it nor, once it is believed, outweigh it.
struct ThinBed {
  std::vector<Index> stretch;  ///< The cells that must move for it to come or go, from the lowest level up.
  Range cells;                 ///< Its own, among all.
  /// Each leads the stretch's Gaussian law through some consecutive contacts, at or near the bed, as they are logged.
  std::vector<std::vector<GaussianSite>> guides;
};

/// Those that the prior of their own log leaves in doubt, and those that the values of a warmed-up chain overrule.
std::vector<ThinBed> find_thin_beds(std::span<const DataCell> cells, const GaussianPrior& prior, double nugget,
                                    std::span<const double> values);

}  // namespace cyclothem
