#include <fmt/format.h>

#include <set>

#include "commands/analyze.hpp"
#include "commands/init/init.hpp"
#include "commands/run/run.hpp"
#include "commands/validate.hpp"
#include "grid/image.hpp"
#include "inference/levenberg_marquardt.hpp"
#include "models/plurigaussian/fit/pattern_divergence.hpp"
#include "models/plurigaussian/fit/quick_pairs.hpp"
#include "models/plurigaussian/fit/rule_search.hpp"
#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/spec.hpp"
#include "models/plurigaussian/two_point.hpp"
#include "study/write_study.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

const fs::path examples = fs::path(CYCLOTHEM_SOURCE_DIR) / "config";

const PlurigaussianSpec& spec_of(const Project& project) { return project.study.model.as<PlurigaussianSpec>(); }

TEST(QuickPairs, AgreeWithThePlainIntegrals) {
  const auto project = Case().load();
  const PlurigaussianLaw law(spec_of(*project), project->setting);
  const std::vector<double> thresholds = law.thresholds(spec_of(*project).proportions);
  for (const Point& lag : {Point{0, 0, 0.1}, Point{0, 0, 0.6}, Point{-20, 10, 0}}) {
    const Matrix<double> quick = quick_pair_probabilities(law.latent, law.rule, thresholds, lag);
    const Matrix<double> plain = pair_probabilities(law.latent, law.rule, thresholds, thresholds, lag);
    for (Index n = 0; n < 16; ++n) EXPECT_NEAR(quick.values()[n], plain.values()[n], 1e-3) << n;
  }
}

TEST(LeastSquares, FindsTheEndOfRosenbrocksValley) {
  const Minimum found = levenberg_marquardt(
      [](auto x) {
        return std::vector{1000 * (x[1] - x[0] * x[0]), 100 * (1 - x[0])};
      },
      {-1.2, 1}, 200, 1e-7);
  EXPECT_NEAR(found.at[0], 1, 1e-3);
  EXPECT_NEAR(found.deviation[0], 0.01, 1e-4);
}

// Two fields cut a rectangle into four labelled parts in 22 · 4! ways, by Schröder's numbers.
TEST(RuleSearch, ReachesEveryTree) {
  const std::vector<int> fields = {0, 1};

  std::set<std::string> seen;
  for (std::vector<RuleTree> open = {random_tree(4, fields, RandomStream())}; !open.empty();) {
    const RuleTree tree = open.back();
    open.pop_back();
    if (seen.insert(spelled(tree)).second)
      std::ranges::move(neighbouring_trees(tree, 4, fields), std::back_inserter(open));
  }
  EXPECT_EQ(seen.size(), 22U * 24);
}

/// A lopsided image of three facies, with different statistics along each axis.
std::vector<UnitLag> lags_of_an_image(const Grid& grid) {
  std::vector<std::uint8_t> image(grid.size());
  for (Index n = 0; n < grid.size(); ++n)
    image[n] =
        (n % grid.nx() / 3 + n / grid.nx() % grid.ny() / 2 + n / grid.columns() + RandomStream().below(2, n)) % 3;
  return unit_lags(count_pairs_in_image(image, grid, 3), grid);
}

// The pattern is a tree, so its law of greatest entropy is the centre's times each neighbour's given the centre.
TEST(MaximumEntropyPattern, IsAProductOfConditionalsInOneToThreeDirections) {
  for (const auto& [cells, directions] :
       {std::pair(std::array<Index, 3>{1, 1, 300}, 1U), {{30, 1, 20}, 2U}, {{15, 12, 10}, 3U}}) {
    const std::vector<UnitLag> lags = lags_of_an_image({cells});
    ASSERT_EQ(lags.size(), directions);
    const std::vector<double> law = maximum_entropy_pattern(lags);
    for (Index pattern = 0; pattern < std::ssize(law); ++pattern) {
      const Index centre = pattern % 3;
      const double own = lags[0].joint(centre, 0) + lags[0].joint(centre, 1) + lags[0].joint(centre, 2);
      double expected = own;
      Index rest = pattern / 3;
      for (const UnitLag& lag : lags) {
        expected *= lag.joint(rest % 3, centre) / own * lag.joint(centre, rest / 3 % 3) / own;
        rest /= 9;
      }
      ASSERT_NEAR(law[pattern], expected, 1e-7);
    }
  }
}

TEST(PatternDivergence, AfterAnyChangesIsThatOfAFreshCount) {
  const Grid grid{{30, 1, 20}, {}, {10, 10, 0.25}};
  PatternDivergence kept(make_latent_model(spec_of(*Case().load()).fields), grid, lags_of_an_image(grid));
  PatternDivergence fresh = kept;
  kept.reset({{{0, 0}, 0}, {{1, 0.2}, 1}, {{-0.5, 1}, 2}});
  const RandomStream stream(8);
  for (std::uint64_t n = 0; n < 300; n += 5) {
    const double before = kept.value();
    kept.change(
        1 + stream.below(kept.nodes().size(), n),
        {{4 * stream.uniform(n + 1) - 2, 4 * stream.uniform(n + 2) - 2}, static_cast<int>(stream.below(4, n + 3)) - 1});
    if (stream.uniform(n + 4) < 0.4) {
      kept.undo();
      ASSERT_NEAR(kept.value(), before, 1e-5);
    }
    fresh.reset(kept.nodes());
    ASSERT_NEAR(kept.value(), fresh.value(), 1e-5);
  }
}

TEST(ParallelAnnealing, ReproducesAnImagesNeighboursWhateverTheRanks) {
  Log log;
  const std::vector<Override> shorter = {{"fit.iterations=2500", ""}, {"fit.chains=3", ""}};
  const auto project =
      load_project(examples / "annealed-map.yaml", shorter, Communicator(MPI_COMM_WORLD), log, {.reuse_fit = false});
  const Grid& grid = project->study.grid;
  const PlurigaussianLaw law(spec_of(*project), project->setting);
  for (const UnitLag& seen :
       unit_lags(count_pairs_in_image(parse_image(read_text_file(project->study.fit.image), grid, 4), grid, 4), grid)) {
    Point lag{};
    lag[seen.axis] = 1;
    const Matrix<double> joint = pair_probabilities(law.latent, law.rule, {}, {}, lag);
    double distance = 0;
    for (Index n = 0; n < 16; ++n) distance += std::abs(joint.values()[n] - seen.joint.values()[n]) / 2;
    EXPECT_LT(distance, 0.035);
  }
  const std::vector<Value>& chains = project->fit.summary["annealing"]["chains"].children();
  EXPECT_NE(chains.at(0).number(), chains.at(1).number());
  if (Communicator(MPI_COMM_WORLD).size() > 1) {
    EXPECT_EQ(spec_of(*load_project(examples / "annealed-map.yaml", shorter, Communicator(), log, {.reuse_fit = false}))
                  .voronoi,
              spec_of(*project).voronoi);
  }
}

/// Logs of the sample model, smooth and with a vertical shift, cut from one realization at every `step`th column.
struct Drilled : Case {
  explicit Drilled(int step)
      : Case(replaced(
            replaced(cyclic_study, "{cells: [130, 50, 12], origin: [612000, 5184000, -3],", "{cells: [40, 40, 600],"),
            "[15, 0, 0.3]", "[0, 0, 0.3]")) {
    std::string wells = "well,x,y,z_top,z_base,facies\n";
    for_realizations(*load({"wells="}), 1, [&](TileValues& values) {
      for (int cell = 0; cell < 40 * 40 * 600; ++cell) {
        const int k = cell / 1600;
        if (cell % 40 % step != 0 || cell / 40 % 40 % step != 0 || cell % 40 > 5 * step || cell / 40 % 40 > 5 * step)
          continue;
        wells += fmt::format("W{},{},{},{},{},{}\n", cell % 1600, cell % 40 * 10 + 5, cell / 40 % 40 * 10 + 5,
                             (k + 1) * 0.25, k * 0.25, "abcd"[values.codes("facies")[cell]]);
      }
    });
    write_file(folder / "wells.csv", wells);
  }

  std::vector<std::string> all_auto = {
      "model.fields.1.covariance={type: auto, scale: auto, frequency: auto, angle: 30}",
      "model.fields.2.covariance={type: auto, scale: auto}",
      "model.fields.2.links=[{field: 1, weight: auto, shift: [0, 0, auto]}]", "model.rule=auto",
      "model.proportions=auto"};
};

TEST(ParallelFit, RecoversTheTransiogramsWhateverTheRanks) {
  const Communicator world(MPI_COMM_WORLD);
  Drilled study(3);
  const auto fitted = study.load(study.all_auto, world);
  EXPECT_LT(fitted->fit.summary["misfit"]["after"].number(), fitted->fit.summary["misfit"]["before"].number() / 2);
  EXPECT_EQ(spec_of(*fitted).fields[0].covariance[0].degrees, 30);
  for (const AnalysisOptions& options :
       {AnalysisOptions{2, {0.25, 0.5, 1, 1.5}}, AnalysisOptions{0, {30}}, AnalysisOptions{1, {30}}}) {
    const FaciesStatistics truth = analyze_study(*study.load(), options, world, study.log).model.value();
    const FaciesStatistics found = analyze_study(*fitted, options, world, study.log).model.value();
    for (std::size_t lag = 0; lag < options.lags.size(); ++lag) {
      double distance = 0;
      for (Index n = 0; n < 16; ++n)
        distance += truth.proportions[n / 4] *
                    std::abs(truth.transiograms[lag].values()[n] - found.transiograms[lag].values()[n]) / 2;
      EXPECT_LT(distance, 0.06) << options.axis << " at " << options.lags[lag];
    }
  }
  if (world.size() > 1) {
    EXPECT_EQ(defining_values(study.load(study.all_auto)->study), defining_values(fitted->study));
  }
}

TEST(Fit, SaysWhatTheWellsCannotTellAndIsNotRepeatedOnResume) {
  Drilled study(40);
  study.all_auto.emplace_back("grid.cells=[4, 4, 120]");
  const auto first = study.load(study.all_auto);
  EXPECT_THAT(study.log.warnings(), Contains(AllOf(HasSubstr("no two wells log the same level"),
                                                   HasSubstr("model.fields.1.covariance.scale.1 = "))));
  run_study(*first, {}, Communicator(), study.log);
  const auto again = study.load(study.all_auto);
  EXPECT_THAT(again->fit.values, IsEmpty());
  EXPECT_EQ(again->definition(), first->definition());

  write_fitted_study(first->study, study.folder / "deeper/fitted.yaml");
  EXPECT_THAT(read_file(study.folder / "deeper/fitted.yaml"), testing::Not(HasSubstr("auto")));
  EXPECT_EQ(load_project(study.folder / "deeper/fitted.yaml", {}, Communicator(), study.log)->definition(),
            first->definition());
  EXPECT_THAT(refusal([&] { study.load({"model.rule=auto", "wells="}); }), HasSubstr("no wells"));
}

constexpr const char* one_field_study = R"(grid: {cells: [8, 8, 400], spacing: [10, 10, 0.25]}
facies: [a, b]
model:
  type: plurigaussian
  fields: [{covariance: {type: stable, exponent: 1.9, vertical_exponent: 0.8, scale: [1, 1, 1]}}]
  rule: {z1: [a, b]}
  proportions: {a: 0.5, b: 0.5}
)";

// Equation 28 of Le Blévec et al. (cyclicity).
TEST(Transiograms, AlongAVectorHaveTheLateralAndTheVerticalExponent) {
  Case study(one_field_study);
  const auto project = study.load();
  const FaciesStatistics model =
      analyze_study(*project, {2, {0.5}, Point{-3, 0, 4}}, Communicator(), study.log).model.value();
  EXPECT_NEAR(model.transiograms[0](0, 0), 0.5 + std::asin(std::exp(-std::pow(0.3, 1.9) - std::pow(0.4, 0.8))) / pi,
              1e-6);
  EXPECT_EQ(spec_of(*project).fields[0].covariance[0].vertical.parameter,
            parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")
                .model.as<PlurigaussianSpec>()
                .fields[0]
                .covariance[0]
                .vertical.parameter);
  EXPECT_THAT(refusal([&] { study.load({"model.fields.1.covariance.vertical_smoothness=1"}); }),
              HasSubstr("only the vertical type matern"));

  // By Rice's formula a field crosses 0 once in π over the standard deviation of its slope.
  const auto smooth = study.load({"model.fields.1.covariance={type: gaussian, scale: [3, 9, 2]}"});
  EXPECT_NEAR(
      analyze_study(*smooth, {2, {0.5}, Point{-3, 0, 4}}, Communicator(), study.log).model.value().mean_length[0],
      pi / std::sqrt(2 * square(0.6 / 3) + 2 * square(0.8 / 2)), 1e-3);
}

TEST(Fit, FindsAVerticalExponentAndKeepsTheLateralOne) {
  Case study(one_field_study);
  std::string image = "wall\n1\nfacies\n";
  for_realizations(*study.load(), 1, [&](TileValues& values) {
    for (const std::uint8_t code : values.codes("facies")) image += std::to_string(code) + "\n";
  });
  const auto fitted =
      study.load({"fit={chains: 1, image: " + write_file(study.folder / "wall.gslib", image).string() + "}",
                  "model.fields.1.covariance.vertical_exponent=auto"});
  EXPECT_NEAR(spec_of(*fitted).fields[0].covariance[0].vertical.parameter, 0.8, 0.06);
  EXPECT_EQ(spec_of(*fitted).fields[0].covariance[0].lateral.parameter, 1.9);
}

TEST(Annealing, FindsAMapWithThePairsOfATable) {
  Log log;
  const auto truth = load_project(examples / "true-map.yaml", {}, Communicator(), log);
  const auto fitted = load_project(examples / "annealed-pairs.yaml", {}, Communicator(), log);
  const FaciesStatistics wanted = analyze_study(*truth, {2, {1}}, Communicator(), log).model.value();
  const FaciesStatistics found = analyze_study(*fitted, {2, {1}}, Communicator(), log).model.value();
  double distance = 0;
  for (Index n = 0; n < 16; ++n) {
    distance += std::abs(wanted.proportions[n / 4] * wanted.transiograms[0].values()[n] -
                         found.proportions[n / 4] * found.transiograms[0].values()[n]) /
                2;
  }
  EXPECT_LT(distance, 0.04);
}

TEST(Annealing, RefusesATableThatIsNoneOfJointProbabilitiesOrHasNoMapToFit) {
  Case study;
  const auto refusal_of = [&](const std::string& rows, const std::string& rule) {
    const fs::path table = write_file(study.folder / "pairs.csv", "direction,from,to,probability\n" + rows);
    return refusal([&] { study.load({"fit.pairs=" + table.string(), "model.proportions=", "model.rule=" + rule}); });
  };
  EXPECT_THAT(refusal_of("z,a,a,1\nz,b,b,1\n", "{voronoi: auto}"), HasSubstr("along z sum to 2"));
  EXPECT_THAT(refusal_of("z,a,a,0.5\nz,a,e,0.5\n", "{voronoi: auto}"), HasSubstr("pairs.csv:3: to 'e' is none of"));
  EXPECT_THAT(refusal_of("z,a,a,1\n", "auto"), HasSubstr("this model has none"));
}

TEST(Scores, AreThoseWorkedByHandAndStayFinite) {
  Scores scores;
  scores.add(std::array{0.5, 0.25, 0.25}, 0);
  scores.add(smoothed_forecast(std::array{9.0, 0.0, 0.0}, std::array{0.6, 0.3, 0.1}), 2);
  EXPECT_DOUBLE_EQ(scores.log_score(), std::log(0.5 * 0.01) / 2);
  EXPECT_DOUBLE_EQ(scores.brier(), (0.375 + 0.96 * 0.96 + 0.03 * 0.03 + 0.99 * 0.99) / 2);
  EXPECT_DOUBLE_EQ(scores.accuracy(), 0.5);
}

TEST(ParallelValidation, PrefersTheTrueModelAndLeaksNothing) {
  const Communicator world(MPI_COMM_WORLD);
  Drilled study(2);
  const std::string small = "grid.cells=[7, 7, 30]";
  const Validation truth = validate_study(*study.load({small}), {4, 60, 2}, world, study.log);
  EXPECT_GT(truth.model.log_score(), truth.baseline.log_score() + 0.2);
  EXPECT_GT(truth.subset_score.value(), truth.model.log_score());
  EXPECT_EQ(truth.wells.size(), 16U);
  const auto unrelated = study.load({small, "model.proportions=auto", "model.fields.1.covariance.scale=[1, 1, 1.2]",
                                     "model.fields.2.covariance.scale=[1, 1, 0.8]"});
  // A forecast from n realizations loses about 1.5 / n to chance.
  const Validation blind = validate_study(*unrelated, {4, 240}, world, study.log);
  EXPECT_NEAR(blind.model.log_score(), blind.baseline.log_score(), 0.06);
  EXPECT_EQ(validate_study(*unrelated, {4, 240}, Communicator(), study.log).model.log_score(), blind.model.log_score());
}

TEST(Validation, FallsBackOnAllWellsWhereTheOthersCannotTellAValue) {
  Case study(cyclic_study,
             "well,x,y,z_top,z_base,facies\nA,612015,5184005,0,-1,a\nA,612015,5184005,-1,-3,b\n"
             "B,612045,5184005,0,-0.5,a\n");
  const auto project = study.load(
      {"grid.cells=[6, 1, 12]",
       "model={type: hierarchy, units: [{name: old, top: {mean: auto, covariance: {type: cubic, range: 50, variance: "
       "0.1}}, model: {type: uniform, facies: b}}, {name: young, model: {type: uniform, facies: a}}]}"});
  EXPECT_EQ(validate_study(*project, {2, 5}, Communicator(), study.log).wells.size(), 2U);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("takes its auto values from all wells")));
}

TEST(Init, PutsAGridAroundWellsOfAnyFormAndKeepsTheirNamesText) {
  const Scratch folder;
  for (const std::string& wells :
       {std::string(cyclic_wells),
        replaced(replaced(cyclic_wells, ",a", ",\"no: #1\""), ",b", ",yes") + "W2,612045,5184005,-1,-2,d\n",
        read_file(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fuzz/seeds/points.gslib"),
        read_file(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fuzz/seeds/well.las"),
        read_file(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fuzz/seeds/well.rms")}) {
    WellsSpec spec;
    spec.files = {write_file(folder / "logs", wells)};
    Log log;
    write_file(folder / "study.yaml", draft_study(spec, "plurigaussian", log));
    const auto project = load_project(folder / "study.yaml", {}, Communicator(), log);
    EXPECT_THAT(log.warnings(), testing::Not(Contains(HasSubstr("outside")))) << wells;
    EXPECT_EQ(count_wells(project->setting.cells), std::ssize(project->setting.wells.wells));
  }
}

}  // namespace
}  // namespace cyclothem
