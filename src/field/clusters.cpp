#include "field/clusters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/disjoint_sets.hpp"
#include "field/kriging/lateral_tables.hpp"

namespace cyclothem {
namespace {

/// The distance between two columns past which all their correlations are faint, through any shifts.
double lateral_reach(const DataBlock& block, std::span<const Component> components) {
  double reach = 0;
  for (const std::size_t c : block.contents().components) {
    const Structure& structure = components[c].structure;
    const double own = structure.lateral.reach(faint_correlation) * std::max(structure.scale[0], structure.scale[1]);
    for (const Shift& from : components[c].lateral_views) {
      for (const Shift& to : components[c].lateral_views)
        reach = std::max(reach, own + std::hypot(to[0] - from[0], to[1] - from[1]));
    }
  }
  return reach;
}

/// Numbers each column's connected component. The columns are ordered by y.
std::vector<Index> join_within_reach(std::span<const Column> columns, const Grid& grid, double reach, Index& count) {
  DisjointSets<Index> sets(std::ssize(columns));
  for (Index a = 0; a < std::ssize(columns); ++a) {
    for (Index b = a + 1; b < std::ssize(columns); ++b) {
      const Point lag = grid.lag(columns[a], columns[b]);
      if (std::abs(lag[1]) > reach) break;
      if (square(lag[0]) + square(lag[1]) <= square(reach)) sets.join(a, b);
    }
  }
  return sets.numbered(count);
}

/// Puts consecutive sets together until they have enough values, and gives each its cluster's number.
std::vector<Index> pack_sets(std::span<const Index> sizes, Index total, Index least_values) {
  std::vector<Index> clusters;
  Index cluster = 0;
  Index held = 0;
  for (const Index size : sizes) {
    if (held >= least_values && total >= least_values) {
      ++cluster;
      held = 0;
    }
    clusters.push_back(cluster);
    held += size;
    total -= size;
  }
  return clusters;
}

}  // namespace

std::vector<WellCluster> split_into_clusters(const DataBlock& block, std::span<const Component> components,
                                             const Grid& grid, Index least_values) {
  const DataBlock::Contents& whole = block.contents();
  const DataLayout& layout = block.layout();
  if (!whole.measured.empty() || layout.size() < 2 * least_values) return {};
  Index count = 0;
  const std::vector<Index> set_of = join_within_reach(layout.columns, grid, lateral_reach(block, components), count);
  std::vector<Index> sizes(count);
  for (const DataLayout::Run& run : layout.runs) sizes[set_of[run.column]] += run.levels.count;
  const std::vector<Index> cluster_of = pack_sets(sizes, layout.size(), least_values);
  if (cluster_of.back() == 0) return {};

  std::vector<DataBlock::Contents> contents(cluster_of.back() + 1, {whole.fields, whole.components});
  std::vector<WellCluster> clusters(contents.size());
  const auto cluster_at = [&](std::size_t datum) {
    return cluster_of[set_of[layout.run_at(layout.positions[datum]).column]];
  };
  for (std::size_t n = 0; n < whole.data.size(); ++n) {
    const Index cluster = cluster_at(n);
    contents[cluster].data.push_back(whole.data[n]);
    contents[cluster].origins.push_back(whole.origins[n]);
    clusters[cluster].places.push_back(layout.positions[n]);
  }
  for (const SoftObservation& soft : whole.soft) {
    DataBlock::Contents& own = contents[cluster_at(soft.first)];
    const auto place = std::ranges::lower_bound(own.origins, whole.origins[soft.first]) - own.origins.begin();
    own.soft.push_back({static_cast<std::size_t>(place), soft.likelihood});
  }
  for (std::size_t n = 0; n < clusters.size(); ++n) {
    contents[n].share = static_cast<double>(contents[n].data.size()) / static_cast<double>(layout.size());
    clusters[n].data = std::make_unique<DataBlock>(std::move(contents[n]));
    std::ranges::sort(clusters[n].places);  // Both layouts order their values alike.
  }
  return clusters;
}

}  // namespace cyclothem
