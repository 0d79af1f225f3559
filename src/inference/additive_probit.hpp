#pragma once

#include <array>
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
};

/// A function of two covariates, which is bilinear between the knots of a lattice and level past them. Without knots it
/// is 0, and else it has at least two along each axis.
struct KnotMap {
  std::vector<double> x;  ///< Ascending, as is `y`.
  std::vector<double> y;
  Matrix<double> value;  ///< [y, x]
  double step = 0;       ///< As a curve's, along both axes.
  double fade = 0;       ///< As a curve's.

  double operator()(double at_x, double at_y) const;
};

/// What a curve or a map with this `fade` is multiplied by.
double strength_of(double fade, double first_covariate);

/// The probability of an outcome is Φ(level + Σ curve(covariate) + map(the last two covariates)).
struct AdditiveProbit {
  double level = 0;
  std::vector<Curve> curves;  ///< One for each covariate.
  KnotMap map;

  double operator()(std::span<const double> covariates) const;
};

/// Outcomes that are true or false, in groups that are independent of each other, such as the cells of wells.
struct BinarySamples {
  Matrix<double> covariates;  ///< [sample, covariate]
  std::vector<bool> outcomes;
  std::vector<int> groups;                    ///< Numbered from 0.
  double weight = 1;                          ///< What one sample is worth, where those of a group repeat each other.
  std::vector<std::array<double, 2>> places;  ///< Of the groups on the map, for those who regroup them.
};

/// Penalized probit regression with a random-walk prior on each curve and along the rows and columns of the map
/// (P-splines of degree one; Eilers and Marx, 1996 and 2003). It sets the level and the values to their posterior mode
/// by Fisher scoring, starting from where they are. Only the groups that `takes` count.
void fit_probit(AdditiveProbit& model, const BinarySamples& samples, const std::function<bool(int group)>& takes = {});

/// Moves a fitted model by a draw from the normal (Laplace) approximation to its posterior.
void perturb_probit(AdditiveProbit& model, const BinarySamples& samples, const RandomStream& stream);

/// For each group, the sum of its squared errors (the Brier score) under a fit that was not shown it. Group g is in
/// fold g modulo `folds`.
std::vector<double> cross_validate_probit(AdditiveProbit model, const BinarySamples& samples, int folds);

}  // namespace cyclothem
