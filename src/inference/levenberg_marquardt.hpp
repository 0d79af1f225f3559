#pragma once

#include <functional>
#include <span>
#include <vector>

namespace cyclothem {

using Residuals = std::function<std::vector<double>(std::span<const double>)>;

struct Minimum {
  std::vector<double> at;
  double cost = 0;                ///< The sum of squared residuals.
  std::vector<double> deviation;  ///< Of each unknown, if the residuals are standard normal. Empty without a step.
};

/// Levenberg and Marquardt's method, with differences of `difference` for derivatives.
Minimum levenberg_marquardt(const Residuals& residuals, std::vector<double> start, int most_steps, double difference);

}  // namespace cyclothem
