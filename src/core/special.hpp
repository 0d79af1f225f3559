#pragma once

#include <vector>

namespace cyclothem {

double normal_density(double x);
double normal_cdf(double x);

/// Infinite at and beyond 0 and 1.
double normal_quantile(double probability);

/// Accurate however far out in the lower tail.
double log_normal_cdf(double x);

/// The value that a standard normal above `lower` passes with this probability.
double normal_above(double lower, double probability);

/// P(lower < Z <= upper) for a standard normal Z, accurate in both tails.
double normal_mass(double lower, double upper);

/// A standard normal within bounds. Those further out than 20 are taken as there, where the moments are still accurate.
struct TruncatedNormal {
  TruncatedNormal(double lower, double upper);

  double mass = 0;
  double mean = 0;
  double narrowing = 0;  ///< 1 less its variance.
};

/// P(X <= x, Y <= y) for standard normals with the correlation given.
double bivariate_normal_cdf(double x, double y, double correlation);

double bessel_k(double order, double x);
double bessel_j0(double x);
double bessel_j1(double x);

struct QuadratureNode {
  double at;
  double weight;
};

/// Gauss and Legendre's rule on (0, 1).
std::vector<QuadratureNode> gauss_legendre(int nodes);

}  // namespace cyclothem
