#pragma once

#include <span>
#include <vector>

#include "models/plurigaussian/bedding.hpp"
#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/map_measure.hpp"
#include "models/plurigaussian/trend.hpp"
#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// All that defines a plurigaussian model before it meets the wells.
struct PlurigaussianLaw {
  PlurigaussianLaw(const PlurigaussianSpec& spec, const Setting& setting);

  /// Whether the thresholds differ from column to column, and whether they are the same in all cells.
  [[nodiscard]] bool varies_laterally() const {
    return trend.varies_laterally() || (shares && shares->varies_laterally());
  }
  [[nodiscard]] bool constant() const { return trend.constant() && (!shares || shares->constant()); }

  /// The arguments are those of `solve_thresholds`.
  [[nodiscard]] std::vector<double> thresholds(std::span<const double> proportions, std::span<const double> nearby = {},
                                               std::span<const double> leaf_shares = {}) const;

  /// [split, row] for proportions [row, facies], and any shares [row, leaf]. Each row starts from the answer of the one
  /// before.
  [[nodiscard]] Matrix<float> thresholds(const Matrix<double>& proportions,
                                         const Matrix<double>& leaf_shares = {}) const;

  /// [split, z · columns + column of the tile], from the `direct_splits`.
  void direct_thresholds(const Frame& frame, const Tile& tile, Matrix<float>& result) const;

  /// `shares` as [z · columns + column of the tile, leaf]. Without any, the rows are empty.
  [[nodiscard]] Matrix<double> shares_on(const Tile& tile) const {
    return shares ? shares->on_tile(tile) : Matrix<double>();
  }

  LatentModel latent;
  Bedding bedding;
  Matrix<double> correlation;
  TruncationRule rule;
  std::optional<MapMeasure> measure;  ///< For a Voronoi rule.
  bool weighs_map;                    ///< Whether that follows a trend.
  Trend trend;
  std::optional<Trend> shares;  ///< Of the rule's leaves, if an overprint's share varies.
  /// The trend's splits, if they are the rule's and each of its nodes has an independent field. Their probits then give
  /// the thresholds, and nothing need be solved.
  std::vector<TrendSplit> direct_splits;
  Covariates covariates;  ///< Those that calibrate them.
};

}  // namespace cyclothem
