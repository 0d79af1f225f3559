#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace cyclothem {

/// Proper scores of forecasts of facies, as means over cells.
class Scores {
 public:
  void add(std::span<const double> forecast, int truth);

  [[nodiscard]] double log_score() const { return log_ / cells_; }
  [[nodiscard]] double brier() const { return brier_ / cells_; }  ///< Summed over the facies: from 0 to 2.
  [[nodiscard]] double accuracy() const { return hits_ / cells_; }

 private:
  double cells_ = 0;
  double log_ = 0;
  double brier_ = 0;
  double hits_ = 0;
};

/// A forecast from counts, with one more observation that is spread as `prior`. It is never 0 where the prior is not.
std::vector<double> smoothed_forecast(std::span<const double> counts, std::span<const double> prior);

}  // namespace cyclothem
