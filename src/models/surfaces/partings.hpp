#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "models/surfaces/regions.hpp"
#include "models/surfaces/well_column.hpp"

namespace cyclothem {

/// A surface that is added within one layer, to part the regions that hold several logged facies. In each of them it
/// leaves one facies beneath it. Elsewhere it lies on the layer's base, so no other body changes.
struct Parting {
  Index layer = 0;
  std::vector<std::int32_t> regions;  ///< Ascending.
  std::vector<Index> wells;
  std::vector<Bounds> bounds;  ///< On its level, at each of those wells.
};

/// The partings after which no region holds two facies, from the bottom up. `surfaces` is [surface, well]. Each takes
/// at least one bed out of a region, so there is an end to them, whatever the logs.
std::vector<Parting> plan_partings(std::span<const WellColumn> wells, const Matrix<float>& surfaces,
                                   const Regions& regions);

/// Puts the partings [parting, column] into a stack [surface, column] whose layers have these regions.
Matrix<float> insert_partings(const Matrix<float>& stack, const Matrix<std::int32_t>& regions,
                              std::span<const Parting> partings, const Matrix<float>& levels);

/// The facies that the wells give each region, or `not_logged`.
std::vector<int> logged_region_facies(std::span<const WellColumn> wells, const Matrix<float>& surfaces,
                                      const Regions& regions);

}  // namespace cyclothem
