#pragma once

#include <span>
#include <vector>

#include "field/truncated/voronoi_map.hpp"

namespace cyclothem {

// A Voronoi rule follows a trend as a power diagram: the nodes of each facies share a weight. `correlation` is that
// between the map's two fields at one point.

/// The weight of each facies that gives it its proportion. Such weights exist, and are unique but for a common shift
/// (Aurenhammer, Hoffmann and Aronov, 1998). A proportion under 10⁻⁶ gets −∞. Weights are rounded to single precision,
/// in which cells are classified. `nearby` may hold those for similar proportions, which saves steps.
std::vector<double> solve_map_weights(const std::vector<VoronoiNode>& nodes, double correlation,
                                      std::span<const double> proportions, std::span<const double> nearby = {});

/// For each of so many facies, the centre of mass of its likeliest cell.
std::vector<LatentPair> likeliest_places(const VoronoiMap& map, double correlation, std::size_t facies);

}  // namespace cyclothem
