// Trends that change across a site and die out with depth, recovered from logs whose truth is known.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "core/special.hpp"
#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "study/write_study.hpp"
#include "support/sites.hpp"

namespace cyclothem {
namespace {

constexpr const char* site_with_thin_beds =
    R"(grid: {cells: [60, 60, 120], spacing: [8, 8, 0.25], top: wells, ground: true}
facies: [clay, sand]
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields: [{covariance: {type: exponential, scale: [2, 2, 0.4]}}]
  rule: {z1: [clay, sand]}
  trend: auto
)";

Matrix<double> thin_beds(Index logs) {
  return lone_latent_logs(logs, 60, [](double lag) { return std::exp(-lag / 0.4); });
}

/// Fits the logs of 15 m of a lattice of wells, whose probit of clay at the ground fades over 6 m.
void expect_recovered(int side, const std::function<double(double, double)>& at_ground) {
  const auto probit_at = [&](double x, double y, double depth) { return at_ground(x, y) * std::exp(-depth / 6); };
  const Matrix<double> latent = thin_beds(Index{side} * side);
  Case study(
      site_with_thin_beds,
      lattice_of_wells(side, 480.0 / side, rolling_hills, [&](int well, double x, double y, int k) -> std::string {
        if (k == 60) return "";
        return latent(well, k) < probit_at(x, y, (k + 0.5) / 4) ? "clay" : "sand";
      }));
  const auto project = study.load({}, Communicator(MPI_COMM_WORLD));
  EXPECT_THAT(study_to_yaml(project->study), HasSubstr("shallow_map"));
  EXPECT_EQ(defining_values(study.load()->study), defining_values(project->study));
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  const Matrix<double> shares = law.trend.at(project->setting.cells);
  Mean squares;
  for (Index n = 0; n < shares.rows(); ++n) {
    const LoggedCell& cell = project->setting.cells[n];
    const std::array at = trend_covariates(project->setting.frame, cell.column, cell.k);
    const double truth = probit_at(at[TrendCovariate::x], at[TrendCovariate::y], at[TrendCovariate::depth]);
    squares.add(square(shares(n, 0) - normal_cdf(truth)));
  }
  EXPECT_LT(std::sqrt(squares.value()), 0.04);
}

TEST(ParallelLateralTrend, KeepsToTheShallowBedsThatHaveIt) {
  expect_recovered(20, [](double x, double) { return (x - 240) / 120; });
}

// No sum of curves in x and y has this shape, and it takes more wells to tell it as closely.
TEST(LateralTrend, FollowsABeltThatCrossesTheSiteAslant) {
  expect_recovered(40, [](double x, double y) { return 1.5 * std::cos((x - y) / 100); });
}

// Most logs are 1.5 m long, and have clay in the west. One in seven goes on to 15 m, and those have most of the cells.
TEST(LateralTrend, OfShallowLogsDoesNotReachTheDepthsOfAFewLongOnes) {
  const Matrix<double> latent = thin_beds(400);
  Case study(site_with_thin_beds,
             lattice_of_wells(20, 24, level_ground, [&](int well, double x, double, int k) -> std::string {
               if (k == (well % 7 == 0 ? 60 : 6)) return "";
               return latent(well, k) < (k < 6 ? (240 - x) / 120 : 0) ? "clay" : "sand";
             }));
  const auto project = study.load();
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  const Matrix<double> shares = law.trend.at(project->setting.cells);
  std::array<Mean, 2> departures;  // From a half: within 1 m of the ground, and from 4 to 7 m under it.
  for (Index n = 0; n < shares.rows(); ++n) {
    const LoggedCell& cell = project->setting.cells[n];
    const double depth = trend_covariates(project->setting.frame, cell.column, cell.k)[TrendCovariate::depth];
    if (depth < 1 || (depth > 4 && depth < 7)) departures[depth < 1 ? 0 : 1].add(std::abs(shares(n, 0) - 0.5));
  }
  EXPECT_GT(departures[0].value(), 0.25);
  EXPECT_LT(departures[1].value(), 0.07);
}

TEST(LateralTrend, IsACurveWhereTheWellsStandInARow) {
  const Matrix<double> latent = thin_beds(20);
  Case study(site_with_thin_beds,
             lattice_of_wells(20, 24, level_ground, [&](int well, double x, double, int k) -> std::string {
               if (k == 60 || well >= 20) return "";
               return latent(well, k) < (x - 240) / 60 * std::exp(-k / 16.0) ? "clay" : "sand";
             }));
  const std::string fitted = study_to_yaml(study.load()->study);
  EXPECT_THAT(fitted, HasSubstr("shallow_x"));
  EXPECT_THAT(fitted, ::testing::Not(HasSubstr("shallow_map")));
}

// Each of 36 farms has four bores through the same beds, and tells nothing of the next farm. With single wells held
// out, every site would get a map. One standard error is passed by chance up to one time in six.
TEST(LateralTrend, IsSeldomTakenFromCloseWellsThatLogTheSameBeds) {
  constexpr int sites = 12;
  const Matrix<double> latent = thin_beds(Index{36} * sites);
  int maps = 0;
  for (int site = 0; site < sites; ++site) {
    std::string wells = "well,x,y,z_top,z_base,facies\n";
    for (int well = 0; well < 4 * 36; ++well) {
      const auto [farm, bore] = std::div(well, 4);
      const int x = 36 + 80 * (farm % 6) + 8 * (bore % 2);
      const int y = 36 + 80 * (farm / 6) + 8 * (bore / 2);
      for (int k = 0; k < 30; ++k)
        wells += fmt::format("W{},{},{},{},{},{}\n", well, x, y, 30 - k / 4.0, 29.75 - k / 4.0,
                             latent(36 * site + farm, k) < 0 ? "clay" : "sand");
    }
    Case study(site_with_thin_beds, wells);
    maps += study.load()->fit.text.find("shallow_map") == std::string::npos ? 0 : 1;
  }
  EXPECT_LE(maps, 4);
}

TEST(LateralTrend, RefusesAMapOfTheWrongShape) {
  Case study(site_with_thin_beds,
             lattice_of_wells(2, 200, level_ground, [](int, double, double, int k) { return k < 4 ? "clay" : ""; }));
  const auto fault = [&](const std::string& map) {
    return refusal([&] {
      study.load({"model.trend={splits: [{low: [clay], high: [sand], shallow_map: {fade: 2, " + map + "}}]}"});
    });
  };
  EXPECT_THAT(fault("x: [0, 9], y: [0, 9], value: [[0, 1]]"), HasSubstr("a row for each y"));
  EXPECT_THAT(fault("x: [0, 9], y: [0, 9], value: [[0, 1], [0]]"), HasSubstr("a value for each x"));
  EXPECT_THAT(fault("x: [0], y: [0, 9], value: [[0], [1]]"), HasSubstr("at least two knots"));
  EXPECT_THAT(fault("x: [0, 9], y: [9, 9], value: [[0, 1], [0, 1]]"), HasSubstr("must rise"));
}

}  // namespace
}  // namespace cyclothem
