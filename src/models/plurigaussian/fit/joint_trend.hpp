#pragma once

#include <span>
#include <vector>

#include "inference/additive_probit.hpp"

namespace cyclothem {

/// A split's threshold η = X·β, fitted together with its field Z. A cell is on the low side where Z − X·β < 0. Under
/// the curves' normal prior that difference is a Gaussian field too, with the covariance K + X·Λ·Xᵀ, so β is estimated
/// as in universal kriging: close wells count as one, and each log tells of the changes along it whatever its mean.
class JointTrend {
 public:
  /// `covariates` is [cell, covariate]. All curves of the probit must have a step.
  JointTrend(AdditiveProbit probit, const Matrix<double>& covariates);

  /// Adds X·Λ·Xᵀ.
  void add_covariance(Matrix<double>& covariance) const;
  /// Takes β to its posterior mean, and the curves' steps toward their likeliest. `precision` is the inverse of the
  /// measurements' whole covariance, and `weights` is that times the measurements.
  void update(const Matrix<double>& precision, std::span<const double> weights);

  [[nodiscard]] const AdditiveProbit& probit() const { return probit_; }

 private:
  void take_prior();

  AdditiveProbit probit_;
  std::vector<Curve> first_;  ///< The curves as they were given.
  Matrix<double> design_;     ///< X
  Matrix<double> spread_;     ///< X·Λ
};

}  // namespace cyclothem
