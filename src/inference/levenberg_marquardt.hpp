#pragma once

#include <functional>
#include <span>
#include <vector>

namespace cyclothem {

/// From the unknowns to the residuals r, of which there must be equally many at every call.
using Residuals = std::function<std::vector<double>(std::span<const double>)>;

/// A local minimum of a sum of squares.
struct Minimum {
  std::vector<double> at;
  double cost = 0;  ///< The sum of squared residuals.
  /// The standard error of each unknown if the residuals are standard normal: the root of the diagonal of (JᵀJ)⁻¹,
  /// where the last step began. Empty without a step.
  std::vector<double> deviation;
};

/// Nonlinear least squares by the Levenberg–Marquardt method. A step δ solves
///
///     (JᵀJ + λ · diag(JᵀJ)) δ = −Jᵀr,
///
/// with the Jacobian J from forward differences of size `difference`. The unknowns must be scaled to about 1, since no
/// step moves one by more. With `most_steps` of 0 it only evaluates the cost.
Minimum levenberg_marquardt(const Residuals& residuals, std::vector<double> start, int most_steps, double difference);

}  // namespace cyclothem
