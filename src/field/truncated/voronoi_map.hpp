#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds.hpp"
#include "core/matrix.hpp"

namespace cyclothem {

/// A place in the plane of the first two latent fields.
using LatentPair = std::array<double, 2>;

inline double dot(const LatentPair& a, const LatentPair& b) { return a[0] * b[0] + a[1] * b[1]; }

/// Some facies, by their numbers.
using FaciesSet = std::bitset<256>;

inline FaciesSet only_facies(int facies) { return FaciesSet().set(facies); }

struct VoronoiNode {
  LatentPair at{};
  int facies = 0;

  bool operator==(const VoronoiNode&) const = default;
};

/// A coloured Voronoi tessellation (Astrakova, Oliver and Lantuéjoul): a place takes the facies of the nearest node.
/// With a weight w for each facies it is a power diagram, in which nearest means the least |z − node|² − 2·w.
class VoronoiMap {
 public:
  /// A side of a node's cell, which lies where normal · z <= offset.
  struct Edge {
    int neighbour = 0;
    LatentPair normal{};
    double offset = 0;
    Bounds along;  ///< Its extent along (-normal[1], normal[0]).
  };

  /// No two nodes may stand at one place. A facies whose weight is −∞ has no cell.
  explicit VoronoiMap(std::vector<VoronoiNode> nodes, std::span<const double> weights = {});

  [[nodiscard]] const std::vector<VoronoiNode>& nodes() const { return nodes_; }
  [[nodiscard]] const std::vector<Edge>& edges(int node) const { return edges_[node]; }

  /// Among all nodes, or those of some facies.
  [[nodiscard]] int nearest(const LatentPair& place, const FaciesSet& facies = ~FaciesSet()) const;
  [[nodiscard]] int facies_at(const LatentPair& place) const { return nodes_[nearest(place)].facies; }

  /// Whether some facies together are in several pieces that no trajectory through them joins.
  [[nodiscard]] bool has_islands(const FaciesSet& facies) const;

  /// The facies of a run of cells. `weights` may stand in for the map's own: [facies, cell], or one column for all.
  void classify(const float* first, const float* second, std::span<std::uint8_t> facies,
                MatrixView<const float> weights = {}) const;

 private:
  std::vector<VoronoiNode> nodes_;
  std::vector<double> weights_;  ///< Of each node.
  std::vector<std::vector<Edge>> edges_;
};

}  // namespace cyclothem
