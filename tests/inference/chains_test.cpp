#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "models/sequence/fit/chains.hpp"
#include "models/sequence/fit/posterior_summary.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

Matrix<double> autoregressive_chains(double memory, double offset) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  Matrix<double> draws(4, 10'000);
  for (Index chain = 0; chain < 4; ++chain) {
    double value = normal(engine);
    for (double& draw : draws.row(chain)) {
      value = memory * value + std::sqrt(1 - square(memory)) * normal(engine);
      draw = std::exp(value + (chain == 0 ? offset : 0));
    }
  }
  return draws;
}

TEST(Convergence, HasTheClosedFormOfAnAutoregressionAndSeesAStrayChain) {
  const Convergence mixed = diagnose(autoregressive_chains(0.8, 0));
  EXPECT_NEAR(mixed.bulk_ess / (40'000 * 0.2 / 1.8), 1, 0.1);
  EXPECT_TRUE(mixed.reached());
  EXPECT_GT(diagnose(autoregressive_chains(0.8, 0.5)).r_hat, 1.015);
  EXPECT_TRUE(std::isnan(diagnose(Matrix<double>(4, 100, 2)).r_hat));
}

// The draws are independent, but for two long stays in the upper tail by each half of each chain.
TEST(Convergence, IsNotReachedWhileOnlyTheTailsMixSlowly) {
  Matrix<double> draws = autoregressive_chains(0, 0);
  for (Index n = 0; n < std::ssize(draws.values()); ++n) {
    if (n % 2500 < 125) draws.values()[n] += 1000;
  }
  const Convergence sticky = diagnose(draws);
  EXPECT_LT(sticky.r_hat, 1.01);
  EXPECT_GT(sticky.bulk_ess, 400);
  EXPECT_LT(sticky.tail_ess, 400);
  EXPECT_FALSE(sticky.reached());
}

/// Soil on clay on sand on rock at 60 wells, of which one has sand in its clay. None passes through the rock.
SequenceProblem layered_site() {
  std::mt19937_64 engine(2);
  const auto uniform = [&] { return std::uniform_real_distribution()(engine); };
  std::vector<WellBeds> wells;
  for (Index n = 0; n < 60; ++n) {
    const double x = static_cast<double>(n % 10) + uniform() / 2;
    const double y = std::floor(static_cast<double>(n) / 10) + uniform() / 2;
    const double clay = 4 + 2 * std::sin(x / 2) + uniform();
    std::vector<WellBeds::Bed> beds = {
        {0, 0.3 + uniform() / 2}, {1, clay}, {2, 3 + std::cos(y) + uniform()}, {3, 1 + 8 * uniform()}};
    if (n == 33) beds = {beds[0], {1, clay / 2}, {2, 0.5}, {1, clay / 2}, beds[2], beds[3]};
    wells.push_back({"W", {static_cast<Index>(10 * x), static_cast<Index>(10 * y)}, beds});
  }
  return {{.parent = {0, 1, 2, 1, 2, 3}, .layers = {{}, {}, {}, {}}, .scale_min = 4, .mu_max = 30}, wells, {}};
}

// From this seed, one chain keeps the sand in the wrong layer for some 700 sweeps after the warm-up.
TEST(Chains, MixOnALayeredSiteWithADisorderlyLog) {
  SequenceProblem problem = layered_site();
  const std::vector<Monitor> monitors = monitors_of(problem, std::vector<std::string>{"soil", "clay", "sand", "rock"});
  Log log;
  const Posterior posterior =
      run_chains(problem, monitors, {4, 500, 500, 6'000}, {}, RandomStream(2), Communicator(), log);
  EXPECT_THAT(summarize_posterior(posterior, problem, monitors).unconverged(), IsEmpty());
}

struct ParallelChains : testing::Test {
  Posterior run(const Communicator& ranks, const Checkpointer& checkpointer = {}) {
    return run_chains(problem, monitors_of(problem, std::vector<std::string>{"a", "b"}), {4, 20, 10, 90}, checkpointer,
                      RandomStream(3), ranks, log);
  }

  SequenceProblem problem{{.parent = {0, 1, 0}, .layers = {{}, {}}, .scale_min = 2, .mu_max = 5},
                          {{"A", {0, 0}, {{0, 0.4}}}, {"B", {3, 0}, {{0, 1}, {1, 2}}}},
                          {}};
  Log log;
};

TEST_F(ParallelChains, GiveTheSameDrawsOnAnyRanksAndAcrossStops) {
  const Posterior alone = run(Communicator());
  EXPECT_EQ(alone.sweeps, 110);
  EXPECT_EQ(alone.draws_a_chain(), 11);
  EXPECT_NE(alone.draws(0, 0), alone.draws(11, 0));

  std::map<std::string, std::string> saved;
  int sweeps = 0;
  const Checkpointer checkpointer{
      infinity, [&] { return ++sweeps % 17 == 0; },
      [&](const std::string& chain, const std::string& bytes) { saved[chain] = bytes; },
      [&](const std::string& chain) { return saved.contains(chain) ? std::optional(saved[chain]) : std::nullopt; }};
  Posterior resumed;
  int stops = 0;
  while (resumed.chains == 0) {
    try {
      resumed = run(Communicator(MPI_COMM_WORLD), checkpointer);
    } catch (const StoppedEarly&) {
      ASSERT_LT(++stops, 100);
    }
  }
  EXPECT_GT(stops, 5);
  EXPECT_TRUE(std::ranges::equal(resumed.draws.values(), alone.draws.values()));
}

}  // namespace
}  // namespace cyclothem
