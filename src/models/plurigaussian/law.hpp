#pragma once

#include <span>
#include <vector>

#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/map_measure.hpp"
#include "models/plurigaussian/trend.hpp"
#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// All that defines a plurigaussian model before it meets the wells.
struct PlurigaussianLaw {
  PlurigaussianLaw(const PlurigaussianSpec& spec, const Setting& setting);

  [[nodiscard]] std::vector<double> thresholds(std::span<const double> proportions,
                                               std::span<const double> nearby = {}) const;

  /// [split, row] for proportions [row, facies]. Each row starts from the answer of the one before.
  [[nodiscard]] Matrix<float> thresholds(const Matrix<double>& proportions) const;

  LatentModel latent;
  Matrix<double> correlation;
  TruncationRule rule;
  std::optional<MapMeasure> measure;  ///< For a Voronoi rule.
  Trend trend;
  /// The trend's splits, if they are the rule's and each has an independent field. Their probits are then the
  /// thresholds, and nothing need be solved.
  std::vector<TrendSplit> direct_splits;
  Covariates covariates;  ///< Those that calibrate them.
};

}  // namespace cyclothem
