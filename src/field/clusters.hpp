#pragma once

#include <memory>
#include <span>
#include <vector>

#include "field/data_block.hpp"

namespace cyclothem {

/// The bounded values of some wells that lie so far from all others of their block that every correlation with those is
/// faint. The sampler takes a faint correlation for 0, so the cluster has the same law alone as within the block.
struct WellCluster {
  std::unique_ptr<DataBlock> data;
  std::vector<Index> places;  ///< For each of its layout's values, that of the whole block's.
};

/// Parts a block into clusters of at least so many values; smaller sets of wells are put together. Returns none if the
/// block stays whole, as one of measurements does. The result depends on the data and the covariance alone.
std::vector<WellCluster> split_into_clusters(const DataBlock& block, std::span<const Component> components,
                                             const Grid& grid, Index least_values);

}  // namespace cyclothem
