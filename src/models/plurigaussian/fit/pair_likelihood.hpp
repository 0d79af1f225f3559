#pragma once

#include <optional>
#include <span>
#include <vector>

#include "inference/pair_counts.hpp"
#include "models/plurigaussian/map_measure.hpp"

namespace cyclothem {

/// The pairwise likelihood of a model, as signed roots of the deviance, so that least squares maximizes it.
class PairLikelihood {
 public:
  /// `spec` gives what does not change: the kind of rule, and any fixed proportions.
  PairLikelihood(const PlurigaussianSpec& spec, const PairCounts& observed);

  [[nodiscard]] std::vector<double> residuals(const PlurigaussianSpec& spec, std::span<const LagCounts> lags) const;

  /// The share of pairs that the model would have to move to match the data: a mean total variation distance.
  [[nodiscard]] double misfit(const PlurigaussianSpec& spec, std::span<const LagCounts> lags) const;

  /// The weight of the contacts in `seen` between facies whose boxes in the tree share no face.
  [[nodiscard]] double forbidden_contacts(const PlurigaussianSpec& spec, const LagCounts& seen) const;

 private:
  /// For each lag, the model's probability of each pair that was seen.
  [[nodiscard]] std::vector<std::vector<double>> probabilities(const PlurigaussianSpec& spec,
                                                               std::span<const LagCounts> lags) const;

  std::vector<double> proportions_;
  std::optional<LatentSample> sample_;  ///< For a Voronoi rule.
};

}  // namespace cyclothem
