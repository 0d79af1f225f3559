#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// A logged cell as one latent field sees it: which side of that cell's own threshold the field lies on.
struct ThresholdedCell {
  Index k = 0;
  double threshold = 0;
  bool low = false;
};

/// The cells of one well that bound a field, from the bottom up.
struct ThresholdedLog {
  Column column;
  std::vector<ThresholdedCell> cells;
};

/// What all pairs of cells at one vertical lag say of a latent field's correlation there. Each pair has the probability
/// Φ₂(±t, ±t′; ±ρ) under its own thresholds, so a trend is not taken for correlation.
class LagLikelihood {
 public:
  void add(const ThresholdedCell& first, const ThresholdedCell& second);

  /// The weighted log likelihood of a correlation from 0 to 1.
  double operator()(double correlation) const;

  double height = 0;  ///< The vertical lag.
  double weight = 1;  ///< What one pair is worth.

  /// The likelihood is kept at so many correlations, and interpolated between them.
  static constexpr std::size_t nodes = 20;

 private:
  std::array<double, nodes> log_likelihood_{};
};

/// The pairwise likelihood of a field, by lags up the logs.
struct LatentCorrelogram {
  /// Takes in what the logs say at one threshold of the field.
  void add(std::span<const ThresholdedLog> logs, const Grid& grid);

  std::vector<LagLikelihood> lags;
  double bed_thickness = infinity;  ///< The mean run on one side of a threshold; the least over the thresholds.
  double well_spacing = 0;          ///< The median distance to the nearest well; 0 for a lone one.
};

}  // namespace cyclothem
