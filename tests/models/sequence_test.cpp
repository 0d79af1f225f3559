#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "commands/init/init.hpp"
#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "models/sequence/coefficients.hpp"
#include "models/sequence/noncentred.hpp"
#include "models/sequence/overrelaxation.hpp"
#include "models/sequence/parameters.hpp"
#include "models/sequence/parent.hpp"
#include "models/sequence/posterior.hpp"
#include "models/sequence/prior.hpp"
#include "models/sequence/sampler.hpp"
#include "study/write_study.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

const char* const layer_study = R"(seed: 5
realizations: 3
save: [thickness]
grid: {cells: [130, 50, 40], spacing: [1, 1, 0.25], top: 10}
facies: [a, b, c]
wells: {file: wells.csv}
model:
  type: sequence
  parent: [a, b, a, c]
  layers:
    a: {presence: 0.4, mu: 1.29, beta: 1.54, scale: 20}
    b: {presence: 0.5, mu: 1, beta: 1, scale: 30}
    c: {presence: 0.7, mu: 2, beta: 0.8, scale: 30}
fit: {warmup: 20, draws: 50, iterations: 50}
)";

const char* const layer_wells = R"(well,x,y,z_top,z_base,facies
W1,10.5,10.5,10,9.125,a
W1,10.5,10.5,9.125,8,b
W1,10.5,10.5,8,7.5,c
W2,14.5,12.5,10,8.4,a
W3,100.5,40.5,10,9,b
W3,100.5,40.5,9,8.5,a
W3,100.5,40.5,8.5,-3,c
)";

std::unique_ptr<Project> load_sampled(Case& study, const std::vector<std::string>& settings = {}) {
  auto project = study.load(settings);
  sample_posteriors(*project, {}, true, Communicator(), study.log);
  return project;
}

SequenceSpec two_facies(std::vector<int> parent, const LayerSpec& given) {
  SequenceSpec spec{.parent = std::move(parent), .layers = {given, given}};
  spec.scale_min = 5;
  spec.mu_max = 5;
  return spec;
}

TEST(Sequence, SharesABedAsTheIntegralSays) {
  for (const auto& [thickness, expected] : {std::pair(0.4, 0.1715), std::pair(2.0, 0.3813)}) {
    for (const double unit : {1.0, 1000.0}) {
      SequenceProblem problem(two_facies({0, 1, 0}, {0.4, 1.29 * unit, 1.54, 10}),
                              {{"W", {}, {{0, thickness * unit}}, false}}, {});
      SequenceSampler sampler(problem);
      SequenceState state = sampler.start(RandomStream(1));
      Mean shared;
      for (int sweep = 0; sweep < 40'000; ++sweep) {
        sampler.sweep(state, RandomStream(2).child(sweep));
        shared.add(state.logged(0, 0) > 0 && state.logged(2, 0) > 0 ? 1 : 0);
      }
      EXPECT_NEAR(shared.value(), expected, 0.012);
    }
  }
}

/// Parameters from the prior, and five wells from the model, of which three stop at a depth of 1.
struct Truth {
  Truth(const SequenceSpec& spec, std::mt19937_64& engine) : thickness(std::ssize(spec.parent), 5) {
    const auto uniform = [&] { return std::uniform_real_distribution()(engine); };
    for (int facies = 0; facies < 2; ++facies) {
      laws.push_back({normal_quantile(uniform()), std::log(uniform()) * spec.mu_max / std::log(0.01),
                      0.25 + 3.75 * uniform(), std::log(0.01) * spec.scale_min / std::log(uniform())});
    }
    for (const Index i : {0, 4, 10, 13, 30}) wells.push_back({"W", {i, 0}, {}, false});
    for (Index layer = 0; layer < thickness.rows(); ++layer) {
      const ThicknessLaw& law = laws[spec.parent[layer]];
      const Eigen::MatrixXd covariance = Eigen::MatrixXd::NullaryExpr(5, 5, [&](Index a, Index b) {
        return std::exp(-static_cast<double>(std::abs(wells[a].column.i - wells[b].column.i)) / law.scale);
      });
      const Eigen::VectorXd noise = Eigen::VectorXd::NullaryExpr(5, [&] { return std::normal_distribution()(engine); });
      const Eigen::VectorXd latent = PlainGaussian::root_of(covariance) * noise;
      for (Index well = 0; well < 5; ++well) thickness(layer, well) = law.thickness(latent[well]);
    }
    for (Index well = 0; well < 5; ++well) drill(well, spec.parent, well % 2 == 0 ? 1 : infinity);
  }

  void drill(Index well, const std::vector<int>& parent, double depth) {
    std::vector<WellBeds::Bed>& beds = wells[well].beds;
    for (Index layer = 0; layer < thickness.rows() && depth > 0; ++layer) {
      if (thickness(layer, well) == 0) continue;
      if (beds.empty() || beds.back().facies != parent[layer]) beds.push_back({parent[layer]});
      beds.back().thickness += std::min(thickness(layer, well), depth);
      depth -= thickness(layer, well);
    }
    wells[well].open = depth <= 0;
  }

  std::vector<ThicknessLaw> laws;
  Matrix<double> thickness;
  std::vector<WellBeds> wells;
};

std::vector<double> calibrated_values(const std::vector<ThicknessLaw>& laws,
                                      const std::function<double(int, Index)>& thickness) {
  std::vector<double> values;
  for (const ThicknessLaw& law : laws) values.insert(values.end(), {law.threshold, law.mu, law.beta, law.scale});
  // In single precision, so that a thickness which the log fixes ties with the truth.
  for (const double one : {thickness(0, 1), thickness(2, 0), thickness(3, 2), thickness(0, 1) - thickness(2, 1)})
    values.push_back(static_cast<float>(one));
  return values;
}

/// For each value, chi-square of the truth's rank among seven draws. The chain is told this `mu_max`.
std::vector<double> calibrate(int replicates, double believed_mu_max) {
  std::mt19937_64 engine(4);
  Matrix<double> ranks(12, 8);
  SequenceProblem problem(two_facies({0, 1, 0, 1}, {}), {},
                          {});  // The wells keep their places, and so its matrices serve all.
  problem.spec.mu_max = believed_mu_max;
  for (int replicate = 0; replicate < replicates; ++replicate) {
    const Truth truth(two_facies({0, 1, 0, 1}, {}), engine);
    const std::vector<double> real =
        calibrated_values(truth.laws, [&](int layer, Index well) { return truth.thickness(layer, well); });
    problem.wells = truth.wells;
    SequenceSampler sampler(problem);
    const RandomStream stream = RandomStream(9).child(replicate);
    SequenceState state = sampler.start(stream);
    std::vector<std::array<int, 2>> counts(real.size());  // Of the draws below, and equal.
    for (int sweep = 1; sweep <= 630; ++sweep) {
      sampler.sweep(state, stream.child(sweep), sweep < 140 ? 0.2 : 0);
      if (sweep < 210 || sweep % 70 != 0) continue;
      const auto drawn = calibrated_values(
          state.laws, [&](int layer, Index well) { return state.thickness(layer, well, state.laws[layer % 2]); });
      for (std::size_t n = 0; n < real.size(); ++n)
        counts[n] = {counts[n][0] + static_cast<int>(drawn[n] < real[n]),
                     counts[n][1] + static_cast<int>(drawn[n] == real[n])};
    }
    for (Index n = 0; n < ranks.rows(); ++n)
      ++ranks(n, counts[n][0] + std::uniform_int_distribution(0, counts[n][1])(engine));
  }
  std::vector<double> misfits(ranks.rows());
  for (Index n = 0; n < std::ssize(ranks.values()); ++n)
    misfits[n / 8] += square(ranks.values()[n] - replicates / 8.0) / (replicates / 8.0);
  return misfits;
}

// With seven degrees of freedom, 24.3 is passed once in a thousand.
TEST(Sequence, IsCalibratedOnWellsFromItsOwnPrior) {
  EXPECT_THAT(calibrate(600, 5), testing::Each(testing::Lt(24.3)));
  EXPECT_GT(calibrate(80, 25)[1], 24.3) << "the test must notice a wrong prior";
}

/// Gives a well the beds that the latent values have down to a depth.
void log_well(Index well, double depth, SequenceProblem& problem, SequenceState& state) {
  std::vector<WellBeds::Bed>& beds = problem.wells[well].beds;
  beds.clear();
  for (int layer = 0; layer < problem.layers() && depth > 0; ++layer) {
    const int facies = problem.spec.parent[layer];
    const double part = std::min(depth, state.laws[facies].thickness(state.latent(layer, well)));
    if (part == 0) continue;
    if (beds.empty() || beds.back().facies != facies) beds.push_back({facies});
    beds.back().thickness += state.logged(layer, well) = part;
    depth -= part;
    if (depth == 0) state.last[well] = layer;
  }
  problem.wells[well].open = depth == 0;
}

/// Parameters and latent values from the prior, with the logs that they give: an exact draw from those logs' posterior.
/// Every other well stops at a depth of 1.
SequenceState draw_jointly(SequenceProblem& problem, RandomSequence& random) {
  const Index wells = std::ssize(problem.wells);
  const int layers = problem.layers();
  SequenceState state{{}, {2, 7, 0.5}, {layers, wells}, {layers, wells}, std::vector<int>(wells, layers)};
  const double rate = std::log(100);
  for (int facies = 0; facies < 2; ++facies) {
    state.laws.push_back({random.normal(), random.exponential() * problem.spec.mu_max / rate,
                          0.25 + 3.75 * random.uniform(),
                          problem.rung(rate * problem.spec.scale_min / std::max(random.exponential(), 1e-4))});
  }
  if (problem.anisotropic()) {
    ThicknessLaw& law = state.laws[0];
    law.across = problem.rung(rate * problem.spec.scale_min / std::max(random.exponential(), 1e-4));
    if (law.across > law.scale) std::swap(law.across, law.scale);
    law.angle = whole_angle(180 * random.uniform());
    law.coefficients = {coefficient_prior * random.normal(), 0.7};
  }
  for (int layer = 0; layer < layers; ++layer) {
    const int facies = problem.spec.parent[layer];
    const Cholesky factor(problem.correlation(facies, state.laws[facies])->values);
    std::ranges::copy(problem.means(facies, state.laws[facies]), state.latent.row(layer).begin());
    for (Index n = 0; n < wells; ++n) {
      const double score = random.normal();
      for (Index well = n; well < wells; ++well) state.latent(layer, well) += score * factor.upper()(n, well);
    }
  }
  for (Index well = 0; well < wells; ++well) log_well(well, well % 2 == 0 ? 1 : infinity, problem, state);
  return state;
}

std::vector<double> statistics_of(const SequenceState& state) {
  const ThicknessLaw& law = state.laws[0];
  std::vector<double> values = {law.threshold, square(law.threshold), std::log(law.mu), law.beta, std::log(law.scale)};
  for (Index well = 0; well < 2; ++well) {
    const double upper = state.latent(0, well);
    const double lower = state.latent(2, well);
    values.insert(values.end(),
                  {upper, lower, upper * lower, square(upper), square(lower - state.latent(2, well + 1)),
                   static_cast<double>(state.last[well]), std::min(upper, lower) > law.threshold ? 1.0 : 0.0});
  }
  if (law.coefficients.empty()) return values;
  const double coefficient = law.coefficients.front();
  values.insert(values.end(), {std::log(law.across), std::cos(law.angle * pi / 90), coefficient, square(coefficient),
                               coefficient * state.latent(0, 0), coefficient * state.latent(4, 5)});
  return values;
}

/// Whether the latent values give each well's beds, and the state's own account of them.
bool gives_the_logs(const SequenceState& state, const SequenceProblem& problem) {
  for (Index well = 0; well < std::ssize(problem.wells); ++well) {
    std::vector<WellBeds::Bed> beds;
    for (int layer = 0; layer < problem.layers() && layer <= state.last[well]; ++layer) {
      const int facies = problem.spec.parent[layer];
      const double logged = state.logged(layer, well);
      const double surplus = state.latent(layer, well) - state.laws[facies].latent(logged);
      if ((state.measured(layer, well) || layer == state.last[well]) && surplus < -1e-6) return false;
      if (layer < state.last[well] && surplus > 1e-6) return false;
      if (logged == 0) continue;
      if (beds.empty() || beds.back().facies != facies) beds.push_back({facies});
      beds.back().thickness += logged;
    }
    const auto same = [](const auto& a, const auto& b) {
      return a.facies == b.facies && std::abs(a.thickness - b.thickness) < 1e-6;
    };
    if (!std::ranges::equal(beds, problem.wells[well].beds, same)) return false;
  }
  return true;
}

/// A move that keeps every posterior keeps the joint law of states and logs (Geweke, 2004), so no mean may drift.
/// Unlike a calibration of whole sweeps, this does not let the other moves hide a fault.
void expect_no_drift(const std::function<void(SequenceProblem&, SequenceState&, RandomSequence&)>& move,
                     bool general = false) {
  SequenceSpec spec = two_facies({0, 1, 0, 1, 0}, {});
  std::vector<Matrix<double>> maps(2, {7, 31});
  if (general) {
    spec.layers[0] = {
        .across = not_a_number, .angle = not_a_number, .smoothness = 1.5, .coefficients = {not_a_number, 0.7}};
    for (Index n = 0; n < 7L * 31; ++n) {
      maps[0].values()[n] = static_cast<double>(n % 31) / 10 - 1;
      maps[1].values()[n] = std::sin(static_cast<double>(n));
    }
  }
  SequenceProblem problem(spec, {}, {}, LayerCovariates({maps, {}}));
  for (const Index i : {0, 4, 7, 13, 15, 30}) problem.wells.push_back({"W", {i, general ? i * i % 7 : 0}});
  RandomSequence random(RandomStream(6));
  std::vector<Mean> drifts(general ? 25 : 19);
  for (int replicate = 0; replicate < (general ? 4000 : 20'000); ++replicate) {
    SequenceState state = draw_jointly(problem, random);
    const std::vector<double> before = statistics_of(state);
    for (int step = 0; step < 5; ++step) move(problem, state, random);
    ASSERT_TRUE(gives_the_logs(state, problem)) << "replicate " << replicate;
    const std::vector<double> after = statistics_of(state);
    for (std::size_t n = 0; n < drifts.size(); ++n) drifts[n].add(after[n] - before[n]);
  }
  EXPECT_GT(drifts[5].variance() + (general ? drifts[21].variance() : 0), 0.01) << "the move must move";
  for (std::size_t n = 0; n < drifts.size(); ++n)
    EXPECT_LE(std::abs(drifts[n].value()), 4 * drifts[n].error() + 1e-12) << "statistic " << n;
}

TEST(Sequence, KeepsThePosteriorUnderOverrelaxation) { expect_no_drift(overrelax_layers); }

TEST(Sequence, KeepsThePosteriorUnderExchanges) {
  expect_no_drift([](auto& problem, auto& state, auto& random) { LayerExchanger(problem).exchange(state, random); });
}

TEST(Sequence, KeepsThePosteriorUnderNoncentredSteps) {
  expect_no_drift([](auto& problem, auto& state, auto& random) { update_noncentred(0, problem, state, random); });
}

TEST(Sequence, KeepsThePosteriorWithCovariatesAndAnisotropy) {
  expect_no_drift(overrelax_layers, true);
  expect_no_drift([](auto& problem, auto& state, auto& random) { update_noncentred(0, problem, state, random); }, true);
  expect_no_drift([](auto& problem, auto& state, auto& random) { update_coefficients(0, problem, state, random); },
                  true);
  expect_no_drift([](auto& problem, auto& state, auto& random) { update_parameters(0, problem, state, 0, random); },
                  true);
  expect_no_drift([](auto& problem, auto& state,
                     auto& random) { SequenceSampler(problem).sweep(state, RandomStream(random.below(1U << 30U))); },
                  true);
}

TEST(Sequence, MultipliesByThePrecisionAsPlainLoopsDo) {
  for (const Index count : {1, 4, 7, 18}) {
    std::vector<WellBeds> wells(count);
    for (Index n = 0; n < count; ++n) wells[n].column = {n * n % 19, n};
    const Precision precision(wells, {}, {1.5, 3});
    Matrix<double> vectors(8, count);
    RandomStream(1).normals(vectors.values());
    Matrix<double> pulls = vectors;
    Cholesky(well_correlation(wells, {}, {1.5, 3})).solve(pulls.view());
    const Precision::Products products = precision.products(vectors);
    for (Index n = 0; n < 16; ++n) {
      double sum = 0;
      for (Index at = 0; at < 2 * count; ++at)
        sum += vectors(at / count * 4 + n / 4, at % count) * pulls(at / count * 4 + n % 4, at % count);
      EXPECT_NEAR(products[n / 4][n % 4], sum, 1e-8);
    }
    const auto laws = precision.given_others(0, vectors.row(0), vectors.row(1));
    for (Index n = 0; n < 2; ++n) EXPECT_NEAR(laws[n].mean, vectors(n, 0) - pulls(n, 0) / precision.row(0)[0], 1e-10);
  }
}

TEST(Sequence, RestoresAStoredDraw) {
  SequenceProblem problem(two_facies({0, 1, 0, 1}, {}),
                          {{"A", {0, 0}, {{0, 0.4}}}, {"B", {3, 0}, {{0, 1}, {1, 2}}}, {"C", {5, 0}, {{1, 0}}}}, {});
  SequenceSampler sampler(problem);
  SequenceState state = sampler.start(RandomStream(1));
  std::vector<float> draw(DrawLayout(problem).size());
  for (int sweep = 0; sweep < 200; ++sweep) {
    sampler.sweep(state, RandomStream(2).child(sweep));
    store_draw(state, problem, draw);
    const SequenceState back = restore_draw(draw, problem);
    ASSERT_EQ(back.last, state.last);
    ASSERT_EQ(back.laws[1].scale, state.laws[1].scale);
    for (std::size_t n = 0; n < back.logged.values().size(); ++n)
      ASSERT_NEAR(back.logged.values()[n], state.logged.values()[n], 1e-6);
  }
}

TEST(Sequence, FindsAParentAsShortAsBruteForceDoes) {
  std::mt19937 engine(3);
  for (int trial = 0; trial < 30; ++trial) {
    std::vector<std::vector<int>> logs(4);
    std::vector<WellBeds> wells(4);
    for (std::size_t n = 0; n < 16; ++n) {
      logs[n / 4].push_back(n % 4 == 0 ? static_cast<int>(engine() % 3)
                                       : (logs[n / 4].back() + 1 + static_cast<int>(engine() % 2)) % 3);
      wells[n / 4].beds.push_back({logs[n / 4].back()});
    }
    const auto fits = [&](const std::vector<int>& parent) {
      return std::ranges::all_of(wells,
                                 [&](const WellBeds& well) { return earliest_layers(well, parent).size() == 4; });
    };
    std::vector<int> parent = shortest_parent(logs);
    ASSERT_TRUE(fits(parent));
    parent.pop_back();
    for (int code = 0; code < std::pow(3, parent.size()); ++code) {
      for (int n = 0, rest = code; n < std::ssize(parent); ++n, rest /= 3) parent[n] = rest % 3;
      ASSERT_FALSE(fits(parent));
    }
  }
}

TEST(Sequence, NamesTheWellAndTheContactThatContradictTheParent) {
  Case study(layer_study, layer_wells);
  EXPECT_THAT(refusal([&] { study.load({"model.parent=[a, b, c]"}); }),
              AllOf(HasSubstr("wells.csv:7"), HasSubstr("W3"), HasSubstr("'a' lies under 'b'")));
  EXPECT_THAT(refusal([&] { study.load({"wells=", "model.layers.b.mu=auto"}); }), HasSubstr("without wells"));
  EXPECT_THAT(refusal([&] { study.load({"model.smoothness=1"}); }), HasSubstr("0.5, 1.5, 2.5"));
}

TEST(Sequence, ClosesGapsAtTheirMiddleAndCutsLogsAtTheBase) {
  Case study(layer_study, replaced(layer_wells, "10,9.125,a", "9.5,9.375,a"));
  const auto project = study.load({"model.open_ended=false"});
  const std::vector<WellBeds> wells =
      find_well_beds(project->study.model.as<SequenceSpec>(), project->setting, study.log);
  EXPECT_EQ(wells[0].beds[0].thickness, 0.75);
  EXPECT_EQ(wells[0].beds[1].thickness, 1.25);
  EXPECT_FALSE(wells[0].open);
  EXPECT_EQ(wells[2].beds[2].thickness, 8.5);
  EXPECT_TRUE(wells[2].open);
  EXPECT_THAT(study.log.warnings(), Contains(AllOf(HasSubstr("gaps"), HasSubstr("(W1)"))));
}

TEST(Sequence, HasTheThicknessLawAwayFromWells) {
  Case study(layer_study, layer_wells);
  Mean present;
  Mean thickness;
  for_realizations(*study.load({"wells=", "grid.spacing=[20, 20, 0.25]"}), 10, [&](TileValues& values) {
    for (const float one : values.numbers("thickness").subspan(6500, 6500)) {
      present.add(one > 0 ? 1 : 0);
      thickness.add(one);
    }
  });
  EXPECT_NEAR(present.value(), 0.5, 0.02);
  EXPECT_NEAR(thickness.value(), normal_density(0), 0.025);
}

TEST(Sequence, ShowsAnOutcropsFaciesFirstAndIsSmoothAtWells) {
  Case study(layer_study, layer_wells);
  const fs::path outcrops = write_file(study.folder / "outcrops.csv", "Easting;Northing;Facies\r\n60,5;20,5;C\r\n");
  Mean beside;
  for_realizations(*load_sampled(study, {"model.outcrops=" + outcrops.string(), "model.smoothness=1.5"}), 20,
                   [&](TileValues& values) {
                     const std::span<const float> thickness = values.numbers("thickness");
                     for (Index layer = 0; layer < 4; ++layer)
                       EXPECT_EQ(thickness[layer * 6500 + 20L * 130 + 60] > 0, layer == 3);
                     EXPECT_FLOAT_EQ(thickness[6500 + 1310], 1.125);
                     beside.add(std::abs(thickness[6500 + 1311] - 1.125));
                   });
  EXPECT_LT(beside.value(), 0.4);
}

// The realizer throws if a logged cell is missed.
TEST(Sequence, HonoursSharedColumnsDeviatedWellsAndUnits) {
  Case study(layer_study, std::string(layer_wells) + "W4,10.9,10.9,10,6,c\n");
  write_file(study.folder / "slanted.csv",
             "well,x,y,z,facies\nS,50.2,20,9.9,a\nS,50.9,20,9.4,a\nS,51.6,20,8.9,b\nS,52.3,20,8.4,c\n");
  const std::string files = fmt::format("wells.file=[{}, {}]", (study.folder / "wells.csv").string(),
                                        (study.folder / "slanted.csv").string());
  const std::string units =
      "model={type: hierarchy, units: [{name: old, model: {type: uniform, facies: c}, top: {mean: 8, covariance: "
      "{type: cubic, range: 30, variance: 0.3}}}, {name: young, model: {type: sequence, parent: [a, b, a]}}]}";
  for (const std::vector<std::string>& settings :
       {std::vector{files}, {units, "save="}, {"grid.top=", "grid.layering=follow_top"}}) {
    int count = 0;
    for_realizations(*load_sampled(study, settings), 3,
                     [&](TileValues& values) { count += values.codes("facies")[39L * 6500 + 1310] == 0 ? 1 : 0; });
    EXPECT_EQ(count, 3);
  }
}

// The layers are far thinner than the unit, and in a quarter of the columns both are absent.
TEST(Sequence, LeavesNoVoidsInAUnitAndKeepsItsOrder) {
  Case study(layer_study, "well,x,y,z_top,z_base,facies\nW,10.5,10.5,10,9,a\nW,10.5,10.5,9,5,b\nW,10.5,10.5,5,0,c\n");
  const std::string units =
      "model={type: hierarchy, units: [{name: old, model: {type: uniform, facies: c}, top: {mean: 4, covariance: "
      "{type: cubic, range: 30, variance: 1}}}, {name: young, model: {type: sequence, parent: [a, b], layers: "
      "{a: {presence: 0.5, mu: 1, beta: 1, scale: 9}, b: {presence: 0.5, mu: 1, beta: 1, scale: 9}}}}]}";
  for (const std::vector<std::string>& settings :
       {std::vector<std::string>{units, "save="}, {units, "save=", "wells="}}) {
    for_realizations(*load_sampled(study, settings), 3, [&](TileValues& values) {
      const std::span<const std::uint8_t> facies = values.codes("facies");
      EXPECT_EQ(std::ranges::count(facies, no_facies), 0);
      EXPECT_TRUE(std::ranges::equal(facies.subspan(6500), facies.first(facies.size() - 6500), std::less_equal()));
      for (const int own : {0, 1}) EXPECT_GT(std::ranges::count(facies.last(6500), own), 1000);
    });
  }
}

TEST(Sequence, RefusesAScaleTooLongForItsWells) {
  Case study(layer_study, "well,x,y,z_top,z_base,facies\nA,10.5,10.5,10,9,c\nB,11.5,10.5,10,4,c\nC,12.5,10.5,10,9,c\n");
  const auto project = load_sampled(
      study, {"model.parent=[c]", "model.smoothness=2.5", "model.open_ended=false", "model.layers.c.scale=5000"});
  EXPECT_FALSE(project->model->review(RandomStream(), study.log));
  EXPECT_THAT(refusal([&] { for_realizations(*project, 1, [](TileValues& /*values*/) {}); }),
              AllOf(HasSubstr("study.yaml:"), HasSubstr("layer 1 (c) changes too quickly")));
}

TEST(Sequence, TellsRoughLayersFromSmoothOnes) {
  for (const std::string smoothness : {"0.5", "2.5"}) {
    Case study(layer_study, layer_wells);
    std::string wells = "well,x,y,z_top,z_base,facies\n";
    const std::vector<std::string> model = {"model.parent=[c]",
                                            "model.layers.c={presence: 0.99, mu: 1, beta: 1, scale: 8}"};
    for_realizations(
        *study.load({model[0], model[1], "wells=", "model.smoothness=" + smoothness}), 1, [&](TileValues& values) {
          for (Index n = 0; n < 100; ++n)
            wells += fmt::format("W{},{}.5,{}.5,10,{},c\n", n, n % 10 * 4, n / 10 * 4,
                                 10 - std::max(values.numbers("thickness")[n / 10 * 520 + n % 10 * 4], 0.01F));
        });
    write_file(study.folder / "wells.csv", wells);
    const auto fitted = study.load({model[0], "model.layers=auto", "model.smoothness=auto", "model.open_ended=false"});
    EXPECT_EQ(fitted->study.model.as<SequenceSpec>().smoothness > 1, smoothness == "2.5");
  }
}

/// A covariate that rises evenly along x, over the 130 columns of `layer_study`.
std::string eastward_ramp(const Case& study) {
  std::string raster = "ncols 130\nnrows 50\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
  for (int n = 0; n < 6500; ++n) raster += fmt::format("{}{}", 1000 + 3 * (n % 130), n % 130 == 129 ? '\n' : ' ');
  return write_file(study.folder / "ramp.asc", raster).string();
}

TEST(Sequence, FollowsItsCovariateAndItsAnisotropy) {
  Case study(layer_study, layer_wells);
  const std::string layer =
      "model.layers.c={presence: 0.9999, mu: 1, beta: 1, scale: [12, 3], angle: 45, smoothness: 1.5, covariates: [" +
      eastward_ramp(study) + "], coefficients: [0.5]}";
  std::array<Mean, 3> increments;  // Along the angle, across it, and from west to east.
  for_realizations(*study.load({"wells=", "model.parent=[c]", layer}), 60, [&](TileValues& values) {
    const std::span<const float> thickness = values.numbers("thickness");
    for (Index n = 0; n < 6500 - 3L * 130; n += 10) {
      increments[0].add(thickness[n + 3 + 3L * 130] - thickness[n]);
      increments[1].add(thickness[n + 3L * 130] - thickness[n + 3]);
      if (n % 130 < 30) increments[2].add(thickness[n + 100] - thickness[n]);
    }
  });
  for (int n = 0; n < 2; ++n) {
    const double distance = std::sqrt(18.0) / (n == 0 ? 12 : 3);
    EXPECT_NEAR(increments[n].variance() / 2 / (1 - (1 + distance) * std::exp(-distance)), 1, 0.1);
  }
  EXPECT_NEAR(increments[2].value(), 0.5 * 100 / (130 / std::sqrt(12.0)), 0.2);
}

// The realizer throws if a kriged field misses a well.
TEST(Sequence, FindsACoefficientAndAnAngleAgainOnATurnedGrid) {
  Case study(layer_study, layer_wells);
  const std::string covariates = "covariates: [" + eastward_ramp(study) + "]";
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  const std::string truth =
      "model.layers.c={presence: 0.9999, mu: 1, beta: 1, scale: [12, 2], angle: 30, smoothness: 1.5, coefficients: "
      "[-0.8], " +
      covariates + "}";
  for_realizations(*study.load({"wells=", "model.parent=[c]", truth}), 1, [&](TileValues& values) {
    for (std::uint64_t n = 0; n < 60; ++n) {
      const std::size_t at = 108 * n + RandomStream(3).below(108, n);
      wells += fmt::format("W{},{}.5,{}.5,10,{},c\n", n, at % 130, at / 130,
                           10 - std::max(values.numbers("thickness")[at], 0.01F));
    }
  });
  write_file(study.folder / "wells.csv", wells);
  // Turned by a right angle about this origin, the grid covers the same ground.
  const auto project = load_sampled(
      study, {"model.parent=[c]", "model.open_ended=false", "fit={chains: 1, warmup: 200, draws: 200, iterations: 200}",
              "grid={cells: [50, 130, 40], origin: [130, 0, 0], spacing: [1, 1, 0.25], top: 10, angle: 90}",
              "model.layers.c={beta: 1, scale: [auto, auto], angle: auto, smoothness: 1.5, " + covariates + "}"});
  Value& found = project->fit.summary["posteriors"].children().front()["quantities"];
  EXPECT_NEAR(found["angle of c"]["median"].number(), 30, 12);
  EXPECT_GT(found["scale of c"]["median"].number(), 2.5 * found["scale_across of c"]["median"].number());
  EXPECT_NEAR(found["coefficient 1 of c"]["median"].number(), -0.8, 0.5);
  for_realizations(*project, 2, [](TileValues& /*values*/) {});
}

TEST(Sequence, RefusesCovariancesAndCovariatesThatMakeNoSense) {
  Case study(layer_study, layer_wells);
  const auto refusal_of = [&](const std::string& setting) {
    return refusal([&] { study.load({"model.layers.a." + setting}); });
  };
  EXPECT_THAT(refusal_of("scale=[1, 2, 3]"), HasSubstr("one scale, or two"));
  EXPECT_THAT(refusal_of("angle=30"), HasSubstr("needs two scales"));
  EXPECT_THAT(refusal_of("coefficients=[1]"), HasSubstr("one for each covariate"));
  const fs::path flat =
      write_file(study.folder / "flat.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 65\n7 7\n");
  EXPECT_THAT(refusal_of("covariates=" + flat.string()), AllOf(HasSubstr("flat.asc"), HasSubstr("the same all over")));
  const std::string ramp = "model.layers.a.covariates=" + eastward_ramp(study);
  EXPECT_THAT(refusal([&] { study.load({"wells=", ramp}); }), HasSubstr("the coefficients"));
  EXPECT_TRUE(study.load({ramp})->model->data_fingerprints().contains("the layers' covariates"));
  EXPECT_THAT(study_to_yaml(study.load({"model.layers.a.scale=[auto, 5]"})->study), HasSubstr("scale: [auto, 5]"));
}

TEST(Sequence, TakesTheBedsAboveADeepSampleFromTheNearestWell) {
  Case study(layer_study, std::string(layer_wells) + "W4,20.5,10.5,8.5,8,c\n");
  const auto beds_of_sample = [&](const std::string& way) {
    const auto project = study.load({"model.unlogged_top=" + way});
    const std::vector<WellBeds> wells =
        find_well_beds(project->study.model.as<SequenceSpec>(), project->setting, study.log);
    std::vector<std::pair<int, double>> beds;
    for (const WellBeds::Bed& bed : wells[1].beds) beds.emplace_back(bed.facies, bed.thickness);
    return beds;
  };
  EXPECT_THAT(beds_of_sample("first_bed"), ElementsAre(std::pair(2, 2.0)));
  EXPECT_THAT(beds_of_sample("nearest"), ElementsAre(std::pair(0, 0.875), std::pair(1, 0.625), std::pair(2, 0.5)));
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("W4 from W1")));
}

TEST(Sequence, FillsAllBeneathItsLayersWithTheBasement) {
  Case study(layer_study, layer_wells);
  std::vector<std::uint8_t> expected;
  for_realizations(*study.load({"wells="}), 1, [&](TileValues& values) {
    std::ranges::copy(values.codes("facies"), std::back_inserter(expected));
  });
  EXPECT_GT(std::ranges::count(expected, no_facies), 1000);
  std::ranges::replace(expected, no_facies, 2);
  for_realizations(*study.load({"wells=", "model.basement=true"}), 1,
                   [&](TileValues& values) { EXPECT_TRUE(std::ranges::equal(values.codes("facies"), expected)); });
}

TEST(Sequence, WarnsOfABedFarThickerThanTheRest) {
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  for (int n = 0; n < 25; ++n)
    wells += fmt::format("W{0},{1},9,10,{2},a\nW{0},{1},9,{2},0,c\n", n, 5 * n + 1, n == 7 ? 1 : 9.5);
  Case study(layer_study, wells);
  study.load({"model.layers=auto"})->model->review(RandomStream(), study.log);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("'a' in W7 is 9 thick")));
}

TEST(Init, DraftsASequence) {
  Case study(layer_study, layer_wells);
  write_file(study.folder / "study.yaml", draft_study({.files = {study.folder / "wells.csv"}}, "sequence", study.log));
  EXPECT_EQ(study.load()->study.model.as<SequenceSpec>().parent.size(), 4);
}

}  // namespace
}  // namespace cyclothem
