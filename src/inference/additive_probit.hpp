#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "core/random.hpp"

namespace cyclothem {

/// A piecewise linear function, which stays level past its ends. Without knots it is 0.
struct Curve {
  std::vector<double> at;  ///< Ascending.
  std::vector<double> value;
  /// The prior standard deviation of the change from one knot to the next. With 0, no fit or draw changes the values.
  double step = 0;
  /// Unless it is 0, the curve counts in a probit times exp(−d / fade), where d is the first covariate, or 0 if that is
  /// negative.
  double fade = 0;

  double operator()(double x) const;
  [[nodiscard]] double strength(double first_covariate) const;
};

/// The probability of an outcome is Φ(level + Σ curve(covariate)).
struct AdditiveProbit {
  double level = 0;
  std::vector<Curve> curves;  ///< One for each covariate.

  double operator()(std::span<const double> covariates) const;
};

/// Outcomes that are true or false, in groups that are independent of each other, such as the cells of wells.
struct BinarySamples {
  Matrix<double> covariates;  ///< [sample, covariate]
  std::vector<bool> outcomes;
  std::vector<int> groups;  ///< Numbered from 0.
  double weight = 1;        ///< What one sample is worth, where those of a group repeat each other.
};

/// Penalized probit regression with a random-walk prior on each curve (a P-spline of degree one; Eilers and Marx,
/// 1996). It sets the level and the values to their posterior mode by Fisher scoring, starting from where they are.
/// Only the groups that `takes` count.
void fit_probit(AdditiveProbit& model, const BinarySamples& samples, const std::function<bool(int group)>& takes = {});

/// Moves a fitted model by a draw from the normal (Laplace) approximation to its posterior.
void perturb_probit(AdditiveProbit& model, const BinarySamples& samples, const RandomStream& stream);

/// For each group, the sum of its squared errors (the Brier score) under a fit that was not shown it. Group g is in
/// fold g modulo `folds`.
std::vector<double> cross_validate_probit(AdditiveProbit model, const BinarySamples& samples, int folds);

}  // namespace cyclothem
