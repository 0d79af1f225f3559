#include "field/truncated/voronoi_map.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

VoronoiMap::Edge bisector(const std::vector<VoronoiNode>& nodes, int own, int other, double advantage) {
  const LatentPair& a = nodes[own].at;
  const LatentPair& b = nodes[other].at;
  const double length = std::hypot(b[0] - a[0], b[1] - a[1]);
  const LatentPair normal = {(b[0] - a[0]) / length, (b[1] - a[1]) / length};
  return {other, normal, dot(normal, {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}) + advantage / length, {}};
}

/// Cuts an edge's line down to the part on the inner side of another.
void clip(VoronoiMap::Edge& edge, const VoronoiMap::Edge& by) {
  const double rate = dot(by.normal, {-edge.normal[1], edge.normal[0]});
  const double room = by.offset - edge.offset * dot(by.normal, edge.normal);
  if (std::abs(rate) > 1e-12) {
    edge.along = edge.along.within(rate > 0 ? Bounds{-infinity, room / rate} : Bounds{room / rate, infinity});
  } else if (room < 0) {
    edge.along = {0, 0};
  }
}

/// The nearest node is the one with the largest z · node - |node|² / 2 + weight. `weights` may be null.
CYCLOTHEM_VECTORIZED void challenge(const VoronoiNode& node, const float* first, const float* second, float weight,
                                    const float* weights, std::span<float> best, std::int32_t* __restrict winners) {
  const auto x = static_cast<float>(node.at[0]);
  const auto y = static_cast<float>(node.at[1]);
  const auto half = static_cast<float>(dot(node.at, node.at) / 2) - weight;
  const std::int32_t facies = node.facies;
  for (std::size_t n = 0; n < best.size(); ++n) {
    const float score = first[n] * x + second[n] * y - half + (weights != nullptr ? weights[n] : 0);
    winners[n] = score > best[n] ? facies : winners[n];
    best[n] = score > best[n] ? score : best[n];
  }
}

}  // namespace

VoronoiMap::VoronoiMap(std::vector<VoronoiNode> nodes, std::span<const double> weights)
    : nodes_(std::move(nodes)), weights_(nodes_.size()), edges_(nodes_.size()) {
  for (std::size_t n = 0; n < nodes_.size() && !weights.empty(); ++n) weights_[n] = weights[nodes_[n].facies];
  for (int own = 0; own < std::ssize(nodes_); ++own) {
    std::vector<Edge> lines;
    for (int other = 0; other < std::ssize(nodes_); ++other) {
      if (other != own && std::isfinite(weights_[own] + weights_[other]))
        lines.push_back(bisector(nodes_, own, other, weights_[own] - weights_[other]));
    }
    for (Edge edge : lines) {
      for (const Edge& line : lines) {
        if (line.neighbour != edge.neighbour) clip(edge, line);
        if (edge.along.empty()) break;
      }
      if (edge.along.upper - edge.along.lower > 1e-9) edges_[own].push_back(edge);
    }
  }
}

int VoronoiMap::nearest(const LatentPair& place, const FaciesSet& facies) const {
  const auto distance = [&](const VoronoiNode& node) {
    return facies[node.facies]
               ? square(node.at[0] - place[0]) + square(node.at[1] - place[1]) - 2 * weights_[&node - nodes_.data()]
               : infinity;
  };
  return static_cast<int>(std::ranges::min_element(nodes_, {}, distance) - nodes_.begin());
}

// An edge that lies wholly in the far tail joins nothing: no trajectory goes there.
bool VoronoiMap::has_islands(const FaciesSet& facies) const {
  constexpr double farthest =
      2.5;  // A pair of standard values lies further out 4 % of the time, in all directions together.
  std::vector<int> reached = {nearest({}, facies)};
  for (std::size_t n = 0; n < reached.size(); ++n) {
    for (const Edge& edge : edges_[reached[n]]) {
      const bool open = std::hypot(edge.offset, std::clamp(0.0, edge.along.lower, edge.along.upper)) < farthest;
      if (open && facies[nodes_[edge.neighbour].facies] && std::ranges::count(reached, edge.neighbour) == 0) {
        reached.push_back(edge.neighbour);
      }
    }
  }
  return std::ssize(reached) <
         std::ranges::count_if(
             nodes_,
             [&](const VoronoiNode& node) { return facies[node.facies] && !edges_[&node - nodes_.data()].empty(); });
}

void VoronoiMap::classify(const float* first, const float* second, std::span<std::uint8_t> facies,
                          MatrixView<const float> weights) const {
  constexpr std::size_t block = 512;
  std::array<float, block> best{};
  std::array<std::int32_t, block> winners{};
  for (std::size_t start = 0; start < facies.size(); start += block) {
    const std::span<float> scores(best.data(), std::min(block, facies.size() - start));
    std::ranges::fill(scores, std::numeric_limits<float>::lowest());
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
      const VoronoiNode& node = nodes_[n];
      const float* by_cell = weights.columns > 1 ? &weights(node.facies, static_cast<Index>(start)) : nullptr;
      auto weight = static_cast<float>(weights_[n]);
      if (weights.rows > 0) weight = by_cell == nullptr ? weights(node.facies, 0) : 0;
      challenge(node, first + start, second + start, weight, by_cell, scores, winners.data());
    }
    std::transform(winners.begin(), winners.begin() + std::ssize(scores), &facies[start],
                   [](auto code) { return static_cast<std::uint8_t>(code); });
  }
}

}  // namespace cyclothem
