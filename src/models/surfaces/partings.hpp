#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "models/surfaces/regions.hpp"
#include "models/surfaces/well_column.hpp"

namespace cyclothem {

/// A surface that conditioning adds within one layer, to split the regions that hold several logged facies. In each of
/// them it leaves one facies beneath it. Elsewhere it lies on the layer's base, so no other region changes.
struct Parting {
  Index layer = 0;
  std::vector<std::int32_t> regions;  ///< Ascending.
  std::vector<Index> wells;           ///< Those with beds still to part in these regions.
  std::vector<Bounds> bounds;         ///< On its level, at each of those wells.
};

/// The partings after which no region holds two logged facies, from the bottom up. `surfaces` is [surface, well], and
/// `regions` must be those of the same stack. Each parting takes at least one bed out of a region, so their number is
/// finite whatever the logs.
std::vector<Parting> plan_partings(std::span<const WellColumn> wells, const Matrix<float>& surfaces,
                                   const Regions& regions);

/// Puts the partings' `levels` [parting, column] into a stack [surface, column], each clamped to its layer. `regions`
/// is [layer, column] for that stack, and the partings must be in the order of `plan_partings`.
Matrix<float> insert_partings(const Matrix<float>& stack, const Matrix<std::int32_t>& regions,
                              std::span<const Parting> partings, const Matrix<float>& levels);

/// The facies that the wells give each region, or `not_logged`. No region may hold two logged facies.
std::vector<int> logged_region_facies(std::span<const WellColumn> wells, const Matrix<float>& surfaces,
                                      const Regions& regions);

}  // namespace cyclothem
