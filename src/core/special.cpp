#include "core/special.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>

#include "core/numbers.hpp"

namespace cyclothem {
namespace {

using DoublePrecision = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Integrates the density's derivative in the correlation from 0 (Drezner and Wesolowsky, 1990).
double bivariate_from_independence(double x, double y, double correlation) {
  static const std::vector<QuadratureNode> few = gauss_legendre(8);
  static const std::vector<QuadratureNode> many = gauss_legendre(20);
  const double angle = std::asin(correlation);
  double sum = 0;
  for (const auto& [at, weight] : std::abs(correlation) < 0.75 ? few : many) {
    const double sine = std::sin(angle * at);
    sum += weight * std::exp((sine * x * y - (x * x + y * y) / 2) / (1 - sine * sine));
  }
  return normal_cdf(x) * normal_cdf(y) + sum * angle / (2 * pi);
}

}  // namespace

double normal_density(double x) { return std::exp(-x * x / 2) / std::sqrt(2 * pi); }

double normal_cdf(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

double normal_quantile(double probability) {
  if (probability <= 0) return -infinity;
  if (probability >= 1) return infinity;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, DoublePrecision());
}

double log_normal_cdf(double x) {
  if (x > -30) return std::log(normal_cdf(x));
  const double inverse = 1 / (x * x);
  return -x * x / 2 - std::log(-x * std::sqrt(2 * pi)) + std::log1p(inverse * (-1 + inverse * (3 - 15 * inverse)));
}

double normal_above(double lower, double probability) {
  if (lower < 30) return -normal_quantile(probability * normal_cdf(-lower));
  const double rough = std::sqrt(lower * lower - 2 * std::log(probability));
  return std::sqrt(rough * rough - 2 * std::log(rough / lower));
}

double normal_mass(double lower, double upper) {
  if (lower >= upper) return 0;
  return lower > 0 ? normal_cdf(-lower) - normal_cdf(-upper) : normal_cdf(upper) - normal_cdf(lower);
}

TruncatedNormal::TruncatedNormal(double lower, double upper) {
  lower = std::clamp(lower, -30.0, 20.0);
  upper = std::max(std::clamp(upper, -20.0, 30.0), lower + 1e-3);
  mass = normal_mass(lower, upper);
  mean = (normal_density(lower) - normal_density(upper)) / mass;
  narrowing = square(mean) + (upper * normal_density(upper) - lower * normal_density(lower)) / mass;
}

double bivariate_normal_cdf(double x, double y, double correlation) {
  if (x == -infinity || y == -infinity) return 0;
  if (x == infinity || y == infinity || correlation >= 1) return normal_cdf(std::min(x, y));
  if (std::abs(correlation) <= 0.925) return bivariate_from_independence(x, y, correlation);
  if (correlation < 0) return normal_cdf(x) - bivariate_normal_cdf(x, -y, -correlation);
  // The sign of X - Y tells which bound is the tighter, and X - Y is only weakly correlated with X and with Y.
  const double spread = std::sqrt(2 * (1 - correlation));
  const double gap = (x - y) / spread;
  return bivariate_from_independence(gap, y, -spread / 2) + bivariate_from_independence(-gap, x, -spread / 2);
}

double bessel_k(double order, double x) { return std::cyl_bessel_k(order, x); }
double bessel_j0(double x) { return ::j0(x); }
double bessel_j1(double x) { return ::j1(x); }

std::vector<QuadratureNode> gauss_legendre(int nodes) {
  std::vector<QuadratureNode> rule;
  for (const double zero : boost::math::legendre_p_zeros<double>(nodes)) {
    const double weight = 1 / ((1 - zero * zero) * square(boost::math::legendre_p_prime(nodes, zero)));
    rule.push_back({(1 + zero) / 2, weight});
    if (zero > 0) rule.push_back({(1 - zero) / 2, weight});
  }
  return rule;
}

}  // namespace cyclothem
