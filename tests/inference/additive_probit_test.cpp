#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <random>
#include <span>
#include <vector>

#include "core/special.hpp"
#include "inference/additive_probit.hpp"
#include "inference/nelder_mead.hpp"

namespace cyclothem {
namespace {

BinarySamples coin_tosses(Index count, const std::function<double(double)>& probit) {
  std::mt19937_64 engine(5);
  std::normal_distribution<double> normal;
  BinarySamples samples{{count, 1}};
  for (Index n = 0; n < count; ++n) {
    samples.covariates(n, 0) = 3 * static_cast<double>(n) / static_cast<double>(count);
    samples.outcomes.push_back(normal(engine) < probit(samples.covariates(n, 0)));
    samples.groups.push_back(static_cast<int>(n % 50));
  }
  return samples;
}

TEST(AdditiveProbit, RecoversACurveAndCrossValidationPrefersIt) {
  const Curve truth{{0, 1, 2, 3}, {-1.5, 0.5, 1, -0.5}};
  const BinarySamples samples = coin_tosses(20'000, truth);
  AdditiveProbit model{0, {{truth.at, {0, 0, 0, 0}, 2}}};
  fit_probit(model, samples);
  for (const double x : {-1.0, 0.0, 0.5, 1.0, 2.0, 2.7, 4.0}) EXPECT_NEAR(model(std::array{x}), truth(x), 0.12) << x;
  const auto total = [&](const AdditiveProbit& one) {
    const std::vector<double> errors = cross_validate_probit(one, samples, 5);
    return std::reduce(errors.begin(), errors.end());
  };
  EXPECT_LT(total(model), 0.85 * total({0, {Curve()}}));
}

// A saddle is bilinear, so the map holds it exactly.
TEST(AdditiveProbit, RecoversAMapThatFades) {
  std::mt19937_64 engine(7);
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto truth = [](double depth, double x, double y) { return (2 * x * y + x / 2) * std::exp(-depth / 2); };
  BinarySamples samples{{100'000, 3}};
  for (Index n = 0; n < samples.covariates.rows(); ++n) {
    const std::span<double> at = samples.covariates.row(n);
    for (double& value : at) value = uniform(engine);
    at[0] += 1;
    samples.outcomes.push_back(normal(engine) < truth(at[0], at[1], at[2]));
  }
  AdditiveProbit model{0, std::vector<Curve>(3), {{-1, 0.2, 1}, {-1, 1}, {2, 3}, 2, 2}};
  fit_probit(model, samples);
  for (const auto& [depth, x, y] : {std::array{0.0, 1.0, 1.0}, {0.0, -1.0, 0.5}, {1.0, 0.6, -0.8}, {6.0, 1.0, 1.0}})
    EXPECT_NEAR(model(std::array{depth, x, y}), truth(depth, x, y), 0.1) << depth << ' ' << x << ' ' << y;
  EXPECT_EQ(model.map(7, -3), model.map(1, -1));
}

// At a share of one half, n samples leave a probit the variance (π / 2) / n.
TEST(AdditiveProbit, DrawsAsWidelyAsTheWeightedSamplesLeaveTheLevel) {
  BinarySamples samples = coin_tosses(1000, [](double) { return 0; });
  samples.weight = 0.1;
  AdditiveProbit fitted{0, {Curve()}};
  fit_probit(fitted, samples);
  double variance = 0;
  for (int n = 0; n < 2000; ++n) {
    AdditiveProbit drawn = fitted;
    perturb_probit(drawn, samples, RandomStream(n));
    variance += square(drawn.level - fitted.level) / 2000;
  }
  EXPECT_NEAR(variance / (pi / 2 / 100), 1, 4.5 * std::sqrt(2.0 / 2000));
}

TEST(NelderMead, FindsTheEndOfRosenbrocksValleyAndTheWidthOfAParabola) {
  const auto valley = [](std::span<const double> at) {
    return square(1 - at[0]) + 100 * square(at[1] - square(at[0]));
  };
  const std::vector<double> found = nelder_mead(valley, {-1.2, 1}, 0.5, 1e-12, 1000);
  EXPECT_NEAR(found[0], 1, 1e-4);
  EXPECT_NEAR(found[1], 1, 1e-4);
  const auto parabola = [](std::span<const double> at) { return square(at[0] / 0.3) / 2; };
  EXPECT_NEAR(deviation_along(parabola, std::array{0.0, 0.0}, std::array{1.0, 0.0}), 0.3, 1e-9);
  EXPECT_EQ(deviation_along(parabola, std::array{0.0, 0.0}, std::array{0.0, 1.0}), infinity);
}

}  // namespace
}  // namespace cyclothem
