#pragma once

#include <span>
#include <vector>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// Fixed standard normal points that fill space evenly, [coordinate, point]. The cells of a Voronoi rule are no boxes,
/// so its integrals are means over these: quasi-Monte Carlo, on Halton's sequence.
class LatentSample {
 public:
  LatentSample(int coordinates, Index points);

  /// L times the points' first coordinates, where L is the Cholesky factor of the correlation matrix. That may have no
  /// more rows than the sample has coordinates.
  [[nodiscard]] Matrix<float> correlated(const Matrix<double>& correlation) const;

 private:
  Matrix<float> points_;
};

/// The Gaussian measure of a Voronoi truncation map: what it gives under the correlation among the fields at one point.
/// The rule must have a map, and the sample a coordinate for each field.
struct MapMeasure {
  MapMeasure(const TruncationRule& rule, const Matrix<double>& correlation, const LatentSample& sample);
  /// On a sample of 2^17 points, which gives proportions to about 0.001.
  MapMeasure(const TruncationRule& rule, const Matrix<double>& correlation);

  /// Those of the overprints. `shares` may hold each leaf's share of its facies, in place of the rule's.
  [[nodiscard]] std::vector<double> thresholds(const TruncationRule& rule, std::span<const double> shares = {}) const;
  /// The same under a trend, followed by the weights that give the facies the `wanted` proportions. `nearby` may hold
  /// the answer for similar ones.
  [[nodiscard]] std::vector<double> weighted_thresholds(const TruncationRule& rule, std::span<const double> wanted,
                                                        std::span<const double> nearby = {},
                                                        std::span<const double> shares = {}) const;

  std::vector<double> proportions;
  std::vector<LatentPair> starts;  ///< For each facies, the centre of mass of its likeliest cell.

 private:
  double correlation_ = 0;  ///< Between the map's fields.
  /// Those two and the overprints' field at some of the sample's points, in the order of the last. Empty if that is
  /// independent of them.
  Matrix<float> linked_;
  std::vector<std::vector<float>> overprint_field_;  ///< Its values at the sample's points in each facies, ascending.
};

/// P(leaf a at x, leaf b at x + lag), as shares of a sample with two coordinates for each field. `here` and `there` are
/// the two places' thresholds.
Matrix<double> sampled_pair_probabilities(const LatentModel& latent, const TruncationRule& rule,
                                          std::span<const double> here, std::span<const double> there, const Point& lag,
                                          const LatentSample& sample);

}  // namespace cyclothem
