#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "core/lru_cache.hpp"
#include "core/random_sequence.hpp"
#include "models/sequence/covariates.hpp"
#include "models/sequence/precision.hpp"
#include "models/sequence/thickness_law.hpp"

namespace cyclothem {

/// What a chain infers from: the wells and the model, with the precision matrices of the covariances last tried.
class SequenceProblem {
 public:
  /// Free scales are kept to a ladder of this many rungs a doubling, so that their matrices can be used again. A
  /// rung is 2 %, finer than a thousand wells can tell.
  static constexpr double rungs_a_doubling = 32;
  /// With the fields and the draws, these keep a rank under the 2 GB a core that most clusters offer.
  static constexpr double most_kept_bytes = 1.2e9;
  static constexpr double most_kept_correlation_bytes = 1e8;

  SequenceProblem(SequenceSpec model, std::vector<WellBeds> all_wells, const Grid& cells, LayerCovariates maps = {})
      : spec(std::move(model)),
        wells(std::move(all_wells)),
        grid(cells),
        covariates(std::move(maps)),
        layers_of(spec.layers.size()),
        precisions_(room_for_matrices(most_kept_bytes)),
        correlations_(room_for_matrices(most_kept_correlation_bytes)) {
    for (int layer = 0; layer < layers(); ++layer) layers_of[spec.parent[layer]].push_back(layer);
  }

  [[nodiscard]] int layers() const { return static_cast<int>(spec.parent.size()); }
  [[nodiscard]] int facies() const { return static_cast<int>(spec.layers.size()); }

  /// Whether a facies has two scales. Only then do the states and the draws have room for a second, and an angle.
  [[nodiscard]] bool anisotropic() const { return std::ranges::any_of(spec.layers, &LayerSpec::anisotropic); }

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

  [[nodiscard]] LayerCovariance covariance(int facies, const ThicknessLaw& law) const {
    return {spec.smoothness_of(facies), law.scale, law.across > 0 ? law.across : law.scale, law.angle};
  }

  std::shared_ptr<const WellCorrelation> correlation(int facies, const ThicknessLaw& law) {
    const LayerCovariance own = covariance(facies, law);
    return correlations_.get(own, wells, grid, own);
  }

  std::shared_ptr<const Precision> precision(int facies, const ThicknessLaw& law) {
    const LayerCovariance own = covariance(facies, law);
    return precisions_.get(own, wells, grid, own);
  }

  /// Of a facies' fields, at each well.
  [[nodiscard]] std::vector<double> means(int facies, const ThicknessLaw& law) const {
    std::vector<double> values(wells.size());
    for (std::size_t n = 0; n < wells.size(); ++n)
      values[n] = covariates.mean(facies, law.coefficients, wells[n].column);
    return values;
  }

  SequenceSpec spec;
  std::vector<WellBeds> wells;
  Grid grid;
  LayerCovariates covariates;
  std::vector<std::vector<int>> layers_of;  ///< By facies.

 private:
  /// A chain that samples a second scale or an angle seldom meets a covariance twice, so few matrices are worth
  /// keeping.
  [[nodiscard]] double room_for_matrices(double most_bytes) const {
    const double few = 100 * facies() * (8 * square(static_cast<double>(wells.size())) + 200);
    return spec.infers(&LayerSpec::across) || spec.infers(&LayerSpec::angle) ? std::min(few, most_bytes) : most_bytes;
  }

  LruCache<LayerCovariance, Precision> precisions_;
  LruCache<LayerCovariance, WellCorrelation> correlations_;
};

}  // namespace cyclothem
