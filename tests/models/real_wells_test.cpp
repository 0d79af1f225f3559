// Trends, nested structures and uncertain values, recovered from logs whose truth is known.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "analysis/order.hpp"
#include "commands/analyze.hpp"
#include "commands/validate.hpp"
#include "core/random_sequence.hpp"
#include "core/special.hpp"
#include "models/plurigaussian/fit/split_tree.hpp"
#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "study/write_study.hpp"
#include "support/sites.hpp"

namespace cyclothem {
namespace {

constexpr const char* two_facies_site =
    R"(grid: {cells: [24, 24, 120], spacing: [20, 20, 0.25], top: wells, ground: true}
facies: [clay, sand]
wells: {file: wells.csv}
model: {type: plurigaussian, fields: auto, rule: auto, trend: auto}
)";

double clay_by_depth(double depth) { return 1.3 - 2.2 * std::min(depth / 8, 1.0); }

/// 576 logs of 20 m, in which clay gives way to sand with depth.
std::string fining_upward(const std::function<double(double)>& correlation) {
  const Matrix<double> latent = lone_latent_logs(576, 80, correlation);
  return lattice_of_wells(24, 20, rolling_hills, [&](int well, double, double, int k) -> std::string {
    if (k == 80) return "";
    return latent(well, k) < clay_by_depth((k + 0.5) / 4) ? "clay" : "sand";
  });
}

std::string without_trend(int side, int cells, const std::function<double(double)>& correlation) {
  const Matrix<double> latent = lone_latent_logs(Index{side} * side, cells, correlation);
  return lattice_of_wells(side, 480.0 / side, level_ground, [&](int well, double, double, int k) -> std::string {
    if (k == cells) return "";
    return latent(well, k) < 0 ? "clay" : "sand";
  });
}

double vertical_correlation(const Project& project, double lag) {
  return make_latent_model(project.study.model.as<PlurigaussianSpec>().fields).covariance(0, 0, {0, 0, lag});
}

double thin_in_thick(double lag) { return 0.4 * std::exp(-lag / 0.4) + 0.6 * std::exp(-lag / 4); }

TEST(ParallelRealWells, RecoversATrendWithDepthAndNestedStructuresUnderIt) {
  Case study(two_facies_site, fining_upward(thin_in_thick));
  const auto project = study.load({}, Communicator(MPI_COMM_WORLD));
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  double squares = 0;
  for (const LoggedCell& cell : project->setting.cells) {
    const double depth = trend_covariates(project->setting.frame, cell.column, cell.k)[0];
    squares += square(law.trend.in_column(cell.column)(cell.k, 0) - normal_cdf(clay_by_depth(depth)));
  }
  EXPECT_LT(std::sqrt(squares / static_cast<double>(project->setting.cells.size())), 0.05);
  for (const double lag : {0.25, 0.5, 1.0, 2.0, 4.0})
    EXPECT_NEAR(vertical_correlation(*project, lag), thin_in_thick(lag), 0.07) << lag;

  EXPECT_EQ(defining_values(study.load()->study), defining_values(project->study));
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
}

// The truth is a sum of 200 waves, whose Gaussian covariance has scales of 240 along azimuth 50°, 60 across it, and 1.
TEST(RealWells, GivesTheAxisOfChannelsOnTheMapThoughTheGridIsTurned) {
  RandomSequence random{RandomStream(5)};
  std::vector<std::array<double, 4>> waves(200);
  for (auto& wave : waves)
    wave = {random.normal() / 170, random.normal() / 42, 1.4 * random.normal(), 2 * pi * random.uniform()};
  const double angle = 40 * pi / 180;
  Case study(two_facies_site, lattice_of_wells(7, 50, level_ground, [&](int, double x, double y, int k) -> std::string {
               const double along = x * std::cos(angle) + y * std::sin(angle);
               const double across = y * std::cos(angle) - x * std::sin(angle);
               double sum = 0;
               for (const auto& wave : waves)
                 sum += std::cos(wave[0] * along + wave[1] * across + wave[2] * k / 4 + wave[3]);
               return k == 60 ? "" : sum < 0 ? "clay" : "sand";
             }));
  const auto project = study.load({"grid.angle=-20", "grid.origin=[-130, 0, 15]", "grid.cells=[24, 24, 60]"});
  const auto fitted = std::ranges::find(project->fit.values, "model.fields.1.covariance.3.angle", &FittedValue::key);
  ASSERT_NE(fitted, project->fit.values.end());
  EXPECT_NEAR(fitted->value, 40, 6);
  EXPECT_THAT(study_to_yaml(project->study), HasSubstr(fmt::format("angle: {:g},", fitted->value)));
  EXPECT_THAT(project->fit.text, HasSubstr(fmt::format("as long as wide, along azimuth {:g}°", 90 - fitted->value)));
}

void expect_direct_thresholds(const std::string& rule) {
  Case study(
      replaced(
          replaced(two_facies_site, "[clay, sand]", "[clay, sand, gravel]"), "fields: auto, rule: auto, trend: auto",
          "fields: [{covariance: &c {type: exponential, scale: [50, 50, 1]}}, {covariance: *c}], rule: "
          "{z1: [clay, {z2: [sand, gravel]}]},"
          " trend: {splits: [{low: [clay], high: [sand, gravel], level: 0.2, depth: {at: [1, 4, 9], value: "
          "[1, -1, 0.5]}, x: {at: [100, 300], value: [0, 1]}, shallow_y: {at: [100, 200], value: [2, -1], fade: 3}},"
          " {low: [sand], high: [gravel], elevation: {at: [5, 20], value: [-1, 1]}, shallow_x: {at: [0, 300], value: "
          "[0, 1], fade: 0.5}, shallow_map: {x: [110, 150, "
          "250],"
          " y: [100, 200], value: [[0, 1, -1], [1, -1, 0]], fade: 4}, y: {at: [0, 400], "
          "value: [1, 0]}}]}"),
      lattice_of_wells(2, 200, rolling_hills, [](int, double, double, int k) { return k < 4 ? "clay" : ""; }));
  const auto project = study.load({"model.rule=" + rule});
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  ASSERT_EQ(law.direct_splits.size(), 2);
  const Tile tile{5, 7, 9, 2};
  Matrix<float> direct;
  split_predictors(law.direct_splits, project->setting.frame, tile, direct);
  Matrix<float> thresholds;
  law.direct_thresholds(project->setting.frame, tile, thresholds);
  const Matrix<float> solved = law.thresholds(law.trend.on_tile(tile));
  for (Index n = 0; n < 2 * direct.columns(); ++n) {
    const Index cell = n % direct.columns();
    const auto covariates =
        trend_covariates(project->setting.frame, tile.column(cell % tile.columns()), cell / tile.columns());
    ASSERT_NEAR(direct.values()[n], law.direct_splits[n / direct.columns()].probit(covariates), 1e-5);
    ASSERT_NEAR(thresholds.values()[n], solved.values()[n], 1e-4);
  }
}

TEST(RealWells, TheDirectThresholdsAreThoseThatGiveTheTrendsProportions) {
  expect_direct_thresholds("{z1: [clay, {z2: [sand, gravel]}]}");
  expect_direct_thresholds("{z1: [clay, sand, gravel]}");
}

// The truth is one field with two thresholds, so offshore mud never touches the beach.
TEST(RealWells, BeltsShareOneFieldAndKeepTheirNeighbours) {
  const auto truth = [](double lag) { return (1 + lag) * std::exp(-lag); };
  const Matrix<double> latent = lone_latent_logs(144, 80, truth);
  Case study(replaced(two_facies_site, "[clay, sand]", "[beach, mud, shoreface]"),
             lattice_of_wells(12, 40, level_ground, [&](int well, double, double, int k) -> std::string {
               return k == 80 ? "" : latent(well, k) < -0.5 ? "mud" : latent(well, k) < 0.7 ? "shoreface" : "beach";
             }));
  const auto project = study.load({"grid.origin=[0, 0, 10]", "grid.cells=[24, 24, 80]"});
  EXPECT_EQ(project->study.model.as<PlurigaussianSpec>().fields.size(), 1);
  for (const double lag : {0.25, 1.0, 2.0}) EXPECT_NEAR(vertical_correlation(*project, lag), truth(lag), 0.05) << lag;
  Matrix<double> made(3, 3);
  for_realizations(*project, 2, [&](TileValues& values) {
    const std::span<const std::uint8_t> codes = values.codes("facies");
    for (std::size_t n = std::size_t{24} * 24; n < codes.size(); ++n) ++made(codes[n - std::size_t{24} * 24], codes[n]);
  });
  EXPECT_LT(made(0, 1) + made(1, 0), 0.002 * (made(0, 2) + made(1, 2)));
}

// Sand is the rarest and gravel the next, so their shares alone would join those two.
TEST(RealWells, PartsLensesFromTheirHostAfterTheSheetsFromBoth) {
  constexpr int clay = 0;
  constexpr int gravel = 1;
  constexpr int sand = 2;
  const Grid grid{{10, 1, 100}, {}, {10, 10, 1}};
  std::vector<LoggedCell> cells;
  for (int well = 0; well < 10; ++well) {
    for (Index k = 0; k < 100; ++k) {
      const bool lens = RandomStream(well).uniform(k / 5) < 0.2;
      cells.push_back({.column = {well, 0}, .k = k, .well = well});
      cells.back().label.facies = k % 20 < 5 ? gravel : lens ? sand : clay;
    }
  }
  EXPECT_EQ(choose_split_tree(cells, grid, 3).branches.at(1).facies, gravel);
  EXPECT_EQ(choose_split_tree(std::span(cells).first(100), grid, 3).branches.at(0).facies, clay);
}

TEST(RealWells, MakesUpNoTrend) {
  Case study(two_facies_site, without_trend(6, 100, [](double lag) { return std::exp(-lag); }));
  const auto project = study.load();
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  for (const LoggedCell& cell : project->setting.cells)
    ASSERT_NEAR(law.trend.in_column(cell.column)(cell.k, 0), 0.5, 0.08);
}

TEST(RealWells, ATrendDoesNotLengthenTheScalesOfListedFields) {
  Case study(two_facies_site, fining_upward([](double lag) { return std::exp(-square(lag / 0.7)); }));
  const auto project = study.load({"model.fields=[{covariance: {type: gaussian, scale: [5, 5, auto]}}]",
                                   "model.rule={z1: [clay, sand]}", "fit.chains=1"});
  EXPECT_NEAR(project->study.model.as<PlurigaussianSpec>().fields[0].covariance[0].lengths[2], 0.7, 0.05);
}

TEST(RealWells, SharesAVarianceAmongListedStructures) {
  Case study(two_facies_site, without_trend(12, 120, thin_in_thick));
  const auto project =
      study.load({"model.fields=[{covariance: [&c {type: exponential, scale: [5, 5, auto], variance: auto}, *c]}]",
                  "model.rule={z1: [clay, sand]}", "model.trend=", "fit.chains=2"});
  for (const double lag : {0.25, 0.5, 1.0, 2.0, 4.0})
    EXPECT_NEAR(vertical_correlation(*project, lag), thin_in_thick(lag), 0.07) << lag;
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
}

// Two fields cut the facies, five by two, so they lie in no one row.
TEST(RealWells, TenFaciesGetAFieldForEachCutWithTheirSharesAndContacts) {
  const Matrix<double> latent = lone_latent_logs(72, 80, [](double lag) { return std::exp(-square(lag / 2)); });
  Case study(replaced(two_facies_site, "[clay, sand]", "[a, b, c, d, e, f, g, h, i, j]"),
             lattice_of_wells(6, 80, level_ground, [&](int well, double, double, int k) {
               if (k == 80) return std::string();
               const int host = static_cast<int>(5 * normal_cdf(latent(well, k)));
               return std::string(1, static_cast<char>('a' + host + (latent(36 + well, k) > 0 ? 5 : 0)));
             }));
  const auto project = study.load({"model.trend=", "grid.origin=[0, 0, 10]", "grid.cells=[24, 24, 80]"});
  EXPECT_EQ(project->study.model.as<PlurigaussianSpec>().fields.size(), 9);
  EXPECT_THAT(analyze_study(*project, {2, {0.25}}, Communicator(), study.log).model.value().proportions,
              testing::Pointwise(testing::DoubleNear(1e-4), facies_shares(project->setting.cells, 10)));
  constexpr Index columns = Index{24} * 24;
  double contacts = 0;
  for_realizations(*project, 4, [&](TileValues& values) {
    const std::span<const std::uint8_t> codes = values.codes("facies");
    for (Index n = columns; n < std::ssize(codes); ++n)
      contacts += codes[n] != codes[n - columns] ? 1.0 / (4 * columns) : 0;
  });
  const Matrix<double> logged = count_contacts(project->setting.cells, 10);
  EXPECT_NEAR(contacts / (std::reduce(logged.values().begin(), logged.values().end()) / 36), 1, 0.3);
}

// The share of clay in one survey of 16 logs differs from the truth as it does from survey to survey.
TEST(RealWells, DrawsSpreadTheProportionsAsRepeatedSurveysWould) {
  const auto correlation = [](double lag) { return std::exp(-square(lag / 0.8)); };
  const Matrix<double> surveys = lone_latent_logs(Index{16} * 500, 40, correlation);
  Mean of_surveys;
  for (Index n = 0; n < 500; ++n)
    of_surveys.add(static_cast<double>(
                       std::ranges::count_if(surveys.values().subspan(640 * n, 640), [](double z) { return z < 0; })) /
                   640);
  Case study(two_facies_site, without_trend(4, 40, correlation));
  std::vector<std::string> settings = {"model.fields=[{covariance: {type: gaussian, scale: [8, 8, 0.8]}}]",
                                       "model.rule={z1: [clay, sand]}", "model.trend=", "grid.origin=[0, 0, 20]",
                                       "grid.cells=[24, 24, 40]"};
  const auto spread = [&] {
    Mean share;
    for_realizations(*study.load(settings), 40, [&](TileValues& values) {
      share.add(static_cast<double>(std::ranges::count(values.codes("facies"), 0)) / (24 * 24 * 40));
    });
    return std::sqrt(share.variance() / of_surveys.variance());
  };
  EXPECT_LT(spread(), 0.3);
  settings.emplace_back("fit.draws=40");
  EXPECT_NEAR(spread(), 1, 0.4);
}

TEST(RealWells, ValidationTellsRightErrorBarsAndBedsFromWrongOnes) {
  Case study(two_facies_site, without_trend(12, 40, [](double lag) { return std::exp(-lag); }));
  const auto validated = [&](const char* scale) {
    const auto project = study.load(
        {fmt::format("model.fields=[{{covariance: {{type: exponential, scale: [5, 5, {}]}}}}]", scale),
         "model.rule={z1: [clay, sand]}", "model.trend=", "grid.origin=[0, 0, 20]", "grid.cells=[24, 24, 40]"});
    return validate_study(*project, {2, 40}, Communicator(), study.log);
  };
  const Validation right = validated("1");
  EXPECT_NEAR(right.coverage, 0.8, 4.5 * std::sqrt(0.16 / 144));
  EXPECT_NEAR(right.contacts, 1, 0.1);
  EXPECT_EQ(right.forecasts.size(), 144 * 40);
  const Validation thin = validated("0.1");
  EXPECT_LT(thin.coverage, 0.62);
  // Sheppard's formula gives the chance of a contact.
  EXPECT_NEAR(thin.contacts / right.contacts, std::acos(std::exp(-2.5)) / std::acos(std::exp(-0.25)), 0.1);
  EXPECT_THAT(judge_calibration(thin.coverage, thin.contacts).back().text, HasSubstr("too thin"));
}

// Sheets of gravel cut through thin beds of sand and clay.
TEST(RealWells, FitsAFieldToEachCutOfTheRuleThatIsGiven) {
  const Matrix<double> thick = lone_latent_logs(288, 80, [](double lag) { return std::exp(-lag / 3); });
  const Matrix<double> thin = lone_latent_logs(288, 80, [](double lag) { return std::exp(-lag / 0.4); });
  Case study(two_facies_site,
             lattice_of_wells(12, 40, level_ground, [&](int well, double, double, int k) -> std::string {
               if (k == 80) return "";
               if (thick(well, k) > 0.5) return "gravel";
               return thin(144 + well, k) < 0 ? "clay" : "sand";
             }));
  const auto project = study.load({"facies=[clay, sand, gravel]", "model.rule={z1: [gravel, {z2: [sand, clay]}]}"});
  EXPECT_THAT(study_to_yaml(project->study), HasSubstr("rule: {z1: [gravel, {z2: [sand, clay]}]}"));
  const LatentModel fields = make_latent_model(project->study.model.as<PlurigaussianSpec>().fields);
  EXPECT_NEAR(fields.covariance(0, 0, {0, 0, 1}), std::exp(-1 / 3.0), 0.07);
  EXPECT_NEAR(fields.covariance(1, 1, {0, 0, 0.5}), std::exp(-0.5 / 0.4), 0.07);
}

TEST(RealWells, RefusesWhatCannotGoWithAutoFields) {
  Case study(two_facies_site, without_trend(2, 8, [](double lag) { return std::exp(-lag); }));
  for (const std::string rule : {"{z2: [clay, sand]}", "{z1: [{z2: [clay]}, sand]}"})
    EXPECT_THAT(refusal([&] { study.load({"model.rule=" + rule}); }), HasSubstr("a field of its own"));
  EXPECT_THAT(refusal([&] { study.load({"model.rule={voronoi: auto}"}); }), HasSubstr("list the fields"));
  EXPECT_THAT(refusal([&] {
                study.load({"facies=[clay, sand, peat]", "model.rule={z1: [clay, {z2: [sand, peat]}]}"});
              }),
              HasSubstr("no well logs 'peat' of the rule"));
  EXPECT_THAT(refusal([&] { study.load({"model.diagenesis={field: 1, high: {crust: auto}}"}); }),
              HasSubstr("list the fields"));
  EXPECT_THAT(refusal([&] {
                study.load({"wells=", "grid.top=", "grid.ground="});
              }),
              HasSubstr("no wells to fit them to"));
  EXPECT_THAT(refusal([&] {
                study.load({"model.trend={splits: [{low: [clay], high: [sand], x: {at: [2, 1], value: [0, 0]}}]}"});
              }),
              HasSubstr("must rise"));
}

}  // namespace
}  // namespace cyclothem
