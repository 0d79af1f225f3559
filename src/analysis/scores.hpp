#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// Scores of probabilistic forecasts of facies, as means over cells: NaN until one is added. The logarithmic and Brier
/// scores are proper scoring rules (Gneiting and Raftery, 2007), and accuracy is not.
class Scores {
 public:
  /// `forecast` has a probability for each facies, and `truth` is the facies that was logged.
  void add(std::span<const double> forecast, int truth);

  /// log p(truth). Higher is better.
  [[nodiscard]] double log_score() const { return log_ / cells_; }
  /// Σ (p(facies) − [facies is the truth])², from 0 to 2. Lower is better.
  [[nodiscard]] double brier() const { return brier_ / cells_; }
  /// The share of cells whose likeliest facies is the truth. Of equals, the first counts.
  [[nodiscard]] double accuracy() const { return hits_ / cells_; }

 private:
  double cells_ = 0;
  double log_ = 0;
  double brier_ = 0;
  double hits_ = 0;
};

/// (count + prior) / (Σ counts + 1): the posterior mean under a Dirichlet prior that weighs one observation. `prior`
/// must sum to 1. The forecast is never 0 where the prior is not, so the logarithmic score stays finite.
std::vector<double> smoothed_forecast(std::span<const double> counts, std::span<const double> prior);

}  // namespace cyclothem
