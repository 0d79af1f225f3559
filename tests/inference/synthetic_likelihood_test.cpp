#include "inference/synthetic_likelihood.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "core/random_sequence.hpp"

namespace cyclothem {
namespace {

// Twenty readings of the first unknown, each with an error of 1, and none of the second: the posterior has a closed
// form.
TEST(SyntheticLikelihood, FindsThePosteriorOfANormalMean) {
  const auto simulate = [](std::span<const double> unknowns, const RandomStream& stream) {
    RandomSequence random(stream);
    std::vector<double> readings(20);
    for (double& reading : readings) reading = unknowns[0] + random.normal();
    return readings;
  };
  FitJournal journal;
  const IndependentNormals posterior = fit_synthetic_likelihood(
      {{{1, 5}, {2, 3}}, std::vector(20, 4.0), 0.01, simulate}, RandomStream(1), journal, Communicator());
  const double precision = 20 + 0.25;
  EXPECT_NEAR(posterior.mean[0], (20 * 4 + 0.25) / precision, 0.08);
  EXPECT_NEAR(posterior.deviation[0] * std::sqrt(precision), 1, 0.3);
  EXPECT_NEAR(posterior.mean[1], 5, 1);
  EXPECT_NEAR(posterior.deviation[1], 3, 0.5);
}

}  // namespace
}  // namespace cyclothem
