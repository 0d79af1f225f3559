#include "linalg/gaussian_box.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/special.hpp"

namespace cyclothem {
namespace {

/// With all correlations equal, the coordinates are independent given one common factor.
double equicorrelated_probability(const std::vector<Bounds>& box, double correlation) {
  constexpr int steps = 20000;
  double sum = 0;
  for (int step = 0; step < steps; ++step) {
    const double common = -8 + 16 * (step + 0.5) / steps;
    double product = normal_density(common) * 16 / steps;
    const auto standard = [&](double bound) {
      return (bound - std::sqrt(correlation) * common) / std::sqrt(1 - correlation);
    };
    for (const Bounds& bounds : box) product *= normal_mass(standard(bounds.lower), standard(bounds.upper));
    sum += product;
  }
  return sum;
}

TEST(BoxProbability, MatchesAOneFactorIntegral) {
  const std::vector<Bounds> all = {{-0.4, 1.1}, {0.3, infinity}, {-infinity, 0.8}, {-1, 2}, {-0.2, infinity}, {-2, 1}};
  for (const double correlation : {0.1, 0.6, 0.9, 0.95, 0.999}) {
    for (Index n = 1; n <= 6; ++n) {
      Matrix<double> matrix(n, n, correlation);
      for (Index i = 0; i < n; ++i) matrix(i, i) = 1;
      const std::vector<Bounds> box(all.begin(), all.begin() + n);
      EXPECT_NEAR(box_probability(matrix, box), equicorrelated_probability(box, correlation), n <= 3 ? 1e-7 : 5e-5)
          << n << " at " << correlation;
    }
  }
}

TEST(BoxProbability, OrthantsFollowTheArcsineLaw) {
  for (const double correlation : {-1.0, -0.9999, -0.93, -0.5, 0.0, 0.8, 0.97, 1.0}) {
    EXPECT_NEAR(bivariate_normal_cdf(0, 0, correlation), 0.25 + std::asin(correlation) / (2 * pi), 1e-10);
  }
  Matrix<double> matrix(3, 3, 1.0);
  matrix(0, 1) = matrix(1, 0) = -0.7;
  matrix(0, 2) = matrix(2, 0) = 0.5;
  matrix(1, 2) = matrix(2, 1) = 0.2;
  EXPECT_NEAR(box_probability(matrix, std::vector<Bounds>(3, {0, infinity})),
              0.125 + (std::asin(-0.7) + std::asin(0.5) + std::asin(0.2)) / (4 * pi), 1e-7);
}

TEST(BoxProbability, TakesASingularMatrix) {
  const std::vector<Bounds> box = {{-1, 2}, {-0.5, 3}, {-2, 0.7}, {-3, 1}};
  EXPECT_NEAR(box_probability(Matrix<double>(4, 4, 1.0), box), normal_mass(-0.5, 0.7), 3e-4);
}

}  // namespace
}  // namespace cyclothem
