#include <fmt/format.h>

#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/two_point.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

const char* const third_field =
    "model.fields=[{covariance: {type: gaussian, scale: [60, 25, 1.2], frequency: 2, angle: 30}},"
    "{covariance: {type: exponential, scale: [30, 40, 0.8]}, links: [{field: 1, weight: -0.7, shift: [15, 0, 0.3]}]},"
    "{covariance: {type: cubic, range: [50, 50, 3]}, links: [{field: 1, weight: -0.7, shift: [0, 0, -0.3]}, {field: 2, "
    "weight: -0.4}]}]";
const char* const overprints =
    "model.diagenesis={field: 3, high: {crust: {d: 0.32}, cement: {d: 0.2, a: 0.4}}, low: {dolomite: {b: 0.3, d: "
    "0.1}}}";

PlurigaussianLaw law_of(const Project& project) {
  return {project.study.model.as<PlurigaussianSpec>(), project.setting};
}

std::size_t leaf_of(const PlurigaussianLaw& law, const std::vector<double>& thresholds, const double* latent) {
  const auto& leaves = law.rule.leaves();
  return std::ranges::find_if(leaves,
                              [&](const auto& leaf) { return inside(law.rule.box(leaf.path, thresholds), latent); }) -
         leaves.begin();
}

bool has_label(TileValues& values, Index cell, const Label& label) {
  return values.codes("facies")[cell] == label.facies &&
         (values.codes("diagenesis").empty() || values.codes("diagenesis")[cell] == label.overprint);
}

TEST(Thresholds, GiveEveryLeafItsShareUnderCorrelation) {
  for (const char* rule : {"model.rule={z1: [{z2: [a, b]}, {z2: [d, c]}]}",
                           "model.rule={z2: [a, {z1: [b, {z2: [c, d]}]}]}", "model.rule={z3: [d, c, {z1: [a, b]}]}"}) {
    Case study;
    const auto project = study.load({third_field, overprints, rule, "wells="});
    const PlurigaussianLaw law = law_of(*project);
    const std::vector<double> proportions = {0.2, 0.3, 0.15, 0.35};
    const std::vector<double> thresholds = law.thresholds(proportions);
    PlainGaussian plain(law.correlation);
    std::vector<double> counts(law.rule.leaves().size());
    constexpr int draws = 200'000;
    for (int n = 0; n < draws; ++n) ++counts.at(leaf_of(law, thresholds, plain.draw().data()));
    for (std::size_t n = 0; n < counts.size(); ++n) {
      const double wanted = law.rule.leaves()[n].share * proportions[law.rule.leaves()[n].label.facies];
      EXPECT_NEAR(counts[n] / draws, wanted, 4.5 * std::sqrt(wanted / draws)) << rule;
    }
  }
}

TEST(TruncationRule, StacksOverprintsInwardInTheOrderWritten) {
  Case study;
  const auto project = study.load({third_field, overprints, "wells="});
  const PlurigaussianLaw law = law_of(*project);
  std::vector<std::string> in_d;
  for (const auto& leaf : law.rule.leaves()) {
    if (leaf.label.facies == 3) in_d.push_back(project->setting.names.overprints[leaf.label.overprint]);
  }
  EXPECT_THAT(in_d, ElementsAre("dolomite", "none", "cement", "crust"));
}

TEST(Plurigaussian, FaciesFollowFromTheSavedFieldsByThePlainRule) {
  Case study;
  const auto project = study.load({third_field, overprints, "save=[latent]", "grid.cells=[70, 30, 12]"});
  const PlurigaussianLaw law = law_of(*project);
  const std::vector<double> thresholds = law.thresholds(law.trend.in_column({}).row(0));
  const Index cells = project->study.grid.size();
  for_realizations(*project, 1, [&](TileValues& values) {
    const std::span<const float> z = values.numbers("latent");
    for (Index cell = 0; cell < cells; ++cell) {
      const std::array<double, 3> latent = {z[cell], z[cells + cell], z[2 * cells + cell]};
      ASSERT_TRUE(has_label(values, cell, law.rule.leaves()[leaf_of(law, thresholds, latent.data())].label));
    }
  });
}

TEST(Plurigaussian, RealizationsHaveTheModelsPairProbabilities) {
  Case study;
  const auto project = study.load({"wells=", "grid.cells=[30, 26, 30]"});
  const PlurigaussianLaw law = law_of(*project);
  const std::vector<double> thresholds = law.thresholds(law.trend.in_column({}).row(0));
  const std::vector<std::array<int, 3>> steps = {{0, 0, 1}, {0, 0, 4}, {2, 0, 0}, {-2, 2, 0}, {-1, 0, 1}};
  std::vector<Mean> seen(steps.size() * 16);
  for_realizations(*project, 80, [&](TileValues& values) {
    const std::span<const std::uint8_t> facies = values.codes("facies");
    for (std::size_t s = 0; s < steps.size(); ++s) {
      std::array<double, 16> counts{};
      for (int n = 0; n < 26 * 24 * 26; ++n) {
        const int cell = (n / (26 * 24) * 26 + n / 26 % 24) * 30 + n % 26 + 2;
        ++counts[4U * facies[cell] + facies[cell + (steps[s][2] * 26 + steps[s][1]) * 30 + steps[s][0]]];
      }
      for (std::size_t pair = 0; pair < 16; ++pair) seen[s * 16 + pair].add(counts[pair] / (26 * 24 * 26));
    }
  });
  for (std::size_t s = 0; s < steps.size(); ++s) {
    const Matrix<double> joint = pair_probabilities(law.latent, law.rule, thresholds, thresholds,
                                                    {10.0 * steps[s][0], 10.0 * steps[s][1], 0.25 * steps[s][2]});
    for (Index n = 0; n < 16; ++n) {
      const Mean& mean =
          seen[s * 16 + 4L * law.rule.leaves()[n / 4].label.facies + law.rule.leaves()[n % 4].label.facies];
      EXPECT_NEAR(mean.value(), joint(n / 4, n % 4), 4.5 * mean.error() + 2e-4) << "step " << s << ", pair " << n;
    }
  }
}

/// Each cell's probabilities on a tiny section, against whole sections drawn plainly and kept if they match the logs.
void expect_law_of_rejection(Project& project) {
  const Grid& grid = project.study.grid;
  const PlurigaussianLaw law = law_of(project);
  const int fields = law.latent.fields();
  std::vector<Point> points;
  std::vector<std::vector<double>> thresholds;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    points.push_back({grid.centre(0, cell % grid.nx()), 0, grid.centre(2, cell / grid.nx())});
    thresholds.push_back(law.thresholds(law.trend.in_column({cell % grid.nx(), 0}).row(cell / grid.nx())));
  }
  std::vector<std::pair<Index, std::vector<Bounds>>> logged;
  for (const LoggedCell& cell : project.setting.cells) {
    const Index at = cell.k * grid.nx() + cell.column.i;
    logged.emplace_back(at, law.rule.box(*law.rule.path_to(cell.label), thresholds[at]));
  }
  const std::size_t leaves = law.rule.leaves().size();
  std::vector<Mean> expected(grid.size() * leaves);
  PlainGaussian plain(law.latent.correlation(points));
  for (int kept = 0; kept < 2500;) {
    const Eigen::VectorXd z = plain.draw();
    if (!std::ranges::all_of(logged, [&](const auto& one) { return inside(one.second, &z[one.first * fields]); }))
      continue;
    ++kept;
    for (Index cell = 0; cell < grid.size(); ++cell) {
      const std::size_t leaf = leaf_of(law, thresholds[cell], &z[cell * fields]);
      for (std::size_t n = 0; n < leaves; ++n) expected[cell * leaves + n].add(n == leaf ? 1 : 0);
    }
  }
  std::vector<Mean> seen(expected.size());
  for_realizations(project, 2500, [&](TileValues& values) {
    for (std::size_t n = 0; n < seen.size(); ++n)
      seen[n].add(has_label(values, static_cast<Index>(n / leaves), law.rule.leaves()[n % leaves].label) ? 1 : 0);
  });
  for (std::size_t n = 0; n < seen.size(); ++n) {
    EXPECT_NEAR(seen[n].value(), expected[n].value(), 4.5 * std::hypot(seen[n].error(), expected[n].error()) + 2e-3)
        << "cell " << n / leaves;
  }
}

const char* const tiny_grid = "grid={cells: [4, 1, 4], spacing: [10, 10, 0.25]}";
const char* const tiny_logs =
    "well,x,y,z_top,z_base,facies,diagenesis\nA,5,5,0.75,0.5,d,crust\nA,5,5,0.5,0.25,d,\nB,35,5,0.5,0.25,b,none\n";

TEST(Plurigaussian, ConditionalLawIsThatOfRejectionSampling) {
  expect_law_of_rejection(*Case(cyclic_study, tiny_logs).load({tiny_grid}));
}

TEST(Plurigaussian, ConditionalLawWithDiagenesisLoggedInPart) {
  expect_law_of_rejection(*Case(cyclic_study, tiny_logs).load({tiny_grid, third_field, overprints}));
}

TEST(Plurigaussian, ConditionalLawUnderATrend) {
  expect_law_of_rejection(
      *Case(cyclic_study, tiny_logs)
           .load({tiny_grid, "model.proportions=", "model.trend={from: wells, smoothing: 2, scale: 30}"}));
}

TEST(Plurigaussian, TakesProportionsAndSharesFromTheWells) {
  Case study(cyclic_study, std::string(tiny_logs) + "B,35,5,1,0.5,d,none\n");
  const auto project = study.load(
      {tiny_grid, third_field, "model.proportions=auto", "model.diagenesis={field: 3, high: {crust: auto}}"});
  const auto& spec = project->study.model.as<PlurigaussianSpec>();
  EXPECT_THAT(spec.proportions, ElementsAre(0, 0.2, 0, 0.8));
  ASSERT_EQ(spec.diagenesis->overprints[0].hosts.size(), 1U);
  EXPECT_EQ(spec.diagenesis->overprints[0].hosts[0].share, 1.0 / 3);
}

TEST(Plurigaussian, RefusesLogsThatItCannotGive) {
  Case study(cyclic_study, tiny_logs);
  EXPECT_THAT(refusal([&] {
                study.load({tiny_grid, "model.proportions={a: 0.5, b: 0, c: 0.2, d: 0.3}"});
              }),
              HasSubstr("wells.csv:4: well B: 'b' is logged, but the model gives it a proportion of 0"));
  EXPECT_THAT(refusal([&] {
                study.load({tiny_grid, third_field, "model.diagenesis={field: 3, high: {crust: {a: 0.3}}}"});
              }),
              HasSubstr("wells.csv:2: well A: diagenesis 'crust' is logged in 'd'"));
}

/// What `check` says of two-facies logs in neighbouring cells, with beds of this many cells.
std::vector<std::string> roughness_warnings(int bed, int offset_of_second, const std::string& scale) {
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  for (int n = 0; n < 120; ++n) {
    wells += fmt::format("A,5,5,{},{},{}\nB,15,5,{},{},{}\n", n + 1, n, "ab"[n / bed % 2], n + 1, n,
                         "ab"[(n + offset_of_second) / bed % 2]);
  }
  Case study(cyclic_study, wells);
  const auto project =
      study.load({"grid={cells: [2, 1, 120], spacing: [10, 10, 1]}", "facies=[a, b]", "model.proportions=auto",
                  "model.rule={z1: [a, b]}", "model.fields=[{covariance: {type: gaussian, scale: " + scale + "}}]"});
  project->model->review(RandomStream(), study.log);
  return study.log.warnings();
}

TEST(Plurigaussian, SaysWhatToChangeWhenTheLogsAreTooRough) {
  EXPECT_THAT(roughness_warnings(12, 1, "[40, 40, 6]"), IsEmpty());
  EXPECT_THAT(roughness_warnings(3, 0, "[10, 10, 20]"),
              ElementsAre(AllOf(HasSubstr("too rough"), HasSubstr("shorten its vertical scale"))));
  EXPECT_THAT(roughness_warnings(12, 9, "[900, 900, 6]"), ElementsAre(HasSubstr("shorten its lateral scales")));
}

}  // namespace
}  // namespace cyclothem
