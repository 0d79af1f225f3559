#include <numeric>

#include "core/gaussian_box.hpp"
#include "core/random.hpp"
#include "core/special.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

TEST(RandomStream, NormalsFollowTheNormalLawIntoTheTails) {
  std::vector<float> values(2'000'000);
  RandomStream(3).normals(values);
  const auto n = static_cast<double>(values.size());
  for (const double level : {-4.0, -2.5, -1.0, -0.2, 0.0, 0.7, 1.5, 3.0, 4.0}) {
    const double p = normal_cdf(level);
    const auto below = static_cast<double>(std::ranges::count_if(values, [&](float value) { return value <= level; }));
    EXPECT_NEAR(below / n, p, 4.5 * std::sqrt(p * (1 - p) / n)) << level;
  }
  for (const std::size_t lag : {1, 16, 32, 48, 64}) {
    Mean product;
    Mean squares;
    for (std::size_t i = lag; i < values.size(); ++i) {
      product.add(values[i] * values[i - lag]);
      squares.add(square(values[i] * values[i - lag]));
    }
    EXPECT_NEAR(product.value(), 0, 4.5 * product.error()) << lag;
    EXPECT_NEAR(squares.value(), 1, 4.5 * squares.error()) << lag;
  }
}

TEST(RandomStream, ValuesDependOnThePathAndPositionAlone) {
  std::vector<float> few(70);
  std::vector<float> many(300);
  RandomStream(1).child("wells").child(4).normals(few);
  RandomStream(1).child("wells").child(4).normals(many);
  EXPECT_TRUE(std::equal(few.begin(), few.end(), many.begin()));
  EXPECT_NE(RandomStream(1).child(2).uniform(0), RandomStream(2).child(1).uniform(0));
  EXPECT_NE(RandomStream(1).child("a").uniform(0), RandomStream(1).child("b").uniform(0));
}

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
