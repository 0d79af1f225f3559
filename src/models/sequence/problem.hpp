#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "core/lru_cache.hpp"
#include "core/random_sequence.hpp"
#include "models/sequence/precision.hpp"

namespace cyclothem {

/// What a chain infers from: the wells and the model, with the precision matrices of the scales last tried.
class SequenceProblem {
 public:
  /// Free scales are kept to a ladder of this many rungs a doubling, so that their matrices can be used again. A
  /// rung is 2 %, finer than a thousand wells can tell.
  static constexpr double rungs_a_doubling = 32;
  /// With the fields and the draws, these keep a rank under the 2 GB a core that most clusters offer.
  static constexpr double most_kept_bytes = 1.2e9;
  static constexpr double most_kept_correlation_bytes = 1e8;

  SequenceProblem(SequenceSpec model, std::vector<WellBeds> all_wells, const Grid& cells)
      : spec(std::move(model)), wells(std::move(all_wells)), grid(cells), layers_of(spec.layers.size()) {
    for (int layer = 0; layer < layers(); ++layer) layers_of[spec.parent[layer]].push_back(layer);
  }

  [[nodiscard]] int layers() const { return static_cast<int>(spec.parent.size()); }
  [[nodiscard]] int facies() const { return static_cast<int>(spec.layers.size()); }

  /// The rung so many steps from the one nearest a scale.
  [[nodiscard]] double rung(double scale, double steps = 0) const {
    return spec.scale_min *
           std::exp2((std::round(rungs_a_doubling * std::log2(scale / spec.scale_min)) + steps) / rungs_a_doubling);
  }

  /// Another rung, at least this many doublings away. Steps of either sign are mirror images.
  [[nodiscard]] double step_scale(double scale, double doublings) const {
    return rung(scale, std::copysign(std::ceil(std::abs(doublings) * rungs_a_doubling), doublings));
  }

  /// A later layer of the same facies, which must exist. Nearer ones are likelier, since more wells let them trade.
  int draw_partner(int layer, RandomSequence& random) const {
    const std::vector<int>& alike = layers_of[spec.parent[layer]];
    auto partner = std::ranges::upper_bound(alike, layer);
    while (partner + 1 != alike.end() && random.uniform() < 0.25) ++partner;
    return *partner;
  }

  std::shared_ptr<const WellCorrelation> correlation(double scale) {
    return correlations_.get(scale, wells, grid, spec.smoothness, scale);
  }

  std::shared_ptr<const Precision> precision(double scale) {
    return precisions_.get(scale, wells, grid, spec.smoothness, scale);
  }

  SequenceSpec spec;
  std::vector<WellBeds> wells;
  Grid grid;
  std::vector<std::vector<int>> layers_of;  ///< By facies.

 private:
  LruCache<double, Precision> precisions_{most_kept_bytes};
  LruCache<double, WellCorrelation> correlations_{most_kept_correlation_bytes};
};

}  // namespace cyclothem
