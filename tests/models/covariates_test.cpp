// Covariates of a trend: their files, and their calibration on logs whose truth is known.

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "core/special.hpp"
#include "grid/soundings.hpp"
#include "models/plurigaussian/law.hpp"
#include "models/plurigaussian/trend_report.hpp"
#include "models/plurigaussian/uncertainty.hpp"
#include "study/write_study.hpp"
#include "support/cubes.hpp"
#include "support/sites.hpp"

namespace cyclothem {
namespace {

constexpr const char* surveyed_site = R"(grid: {cells: [24, 24, 40], origin: [0, 0, 20], spacing: [20, 20, 0.25]}
facies: [clay, sand]
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields: [{covariance: {type: exponential, scale: [5, 5, 0.3]}}]
  rule: {z1: [clay, sand]}
  trend: {from: wells, covariates: [noise.h5, resistivity.h5]}
)";
const Grid surveyed_grid{{24, 24, 40}, {0, 0, 20}, {20, 20, 0.25}};

/// Standard normal values, which differ from each cell to the next.
double survey_signal(int survey, const Column& c, Index k) {
  return normal_quantile(RandomStream(survey).uniform((k * 24 + c.j) * 24 + c.i));
}
double clay_by_level(Index k) { return (static_cast<double>(k) - 19.5) / 20; }
double clay_probit(const Column& c, Index k) { return clay_by_level(k) - 1.2 * survey_signal(1, c, k); }
bool is_surveyed(const Column& c) { return c.i < 18; }

/// The resistivity is the exponential of the signal, and is not measured in the east.
struct SurveyedCase : Case {
  SurveyedCase() : Case(surveyed_site, logs()) {
    write_value_cube(folder / "noise.h5", surveyed_grid, std::bind_front(survey_signal, 2));
    write_value_cube(folder / "resistivity.h5", surveyed_grid, [](const Column& c, Index k) {
      return is_surveyed(c) ? 30 * std::exp(survey_signal(1, c, k)) : not_a_number;
    });
  }

  static std::string logs() {
    const Matrix<double> latent = lone_latent_logs(144, 40, [](double lag) { return std::exp(-lag / 0.3); });
    return lattice_of_wells(12, 40, level_ground, [&](int well, double x, double y, int depth) -> std::string {
      if (depth == 40) return "";
      const Column column{surveyed_grid.locate(0, x), surveyed_grid.locate(1, y)};
      return latent(well, depth) < clay_probit(column, 39 - depth) ? "clay" : "sand";
    });
  }
};

// Where the signal is not known, averaging over it divides the probit by √(1 + 1.2²).
TEST(ParallelCovariates, AreCalibratedAndLeaveTheRestOfTheTrendWhereTheyHaveNoValue) {
  SurveyedCase study;
  const auto project = study.load({}, Communicator(MPI_COMM_WORLD));
  const PlurigaussianLaw law(project->study.model.as<PlurigaussianSpec>(), project->setting);
  const Tile all{0, 0, 24, 24};
  const Matrix<double> shares = law.trend.on_tile(all);
  std::array<Mean, 2> squares;
  for (Index n = 0; n < shares.rows(); ++n) {
    const Column c = all.column(n % all.columns());
    const Index k = n / all.columns();
    const double truth = is_surveyed(c) ? clay_probit(c, k) : clay_by_level(k) / std::hypot(1, 1.2);
    squares[is_surveyed(c) ? 1 : 0].add(square(shares(n, 0) - normal_cdf(truth)));
  }
  for (const Mean& part : squares) EXPECT_LT(std::sqrt(part.value()), 0.05);

  // The realizations take their thresholds another way.
  Mean excess;
  for_realizations(*project, 4, [&](TileValues& values) {
    for (Index n = 0; n < shares.rows(); ++n) {
      if (shares(n, 0) > 0.7) excess.add((values.codes("facies")[n] == 0 ? 1 : 0) - shares(n, 0));
    }
  });
  EXPECT_NEAR(excess.value(), 0, 0.015);

  EXPECT_EQ(defining_values(study.load()->study), defining_values(project->study));
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
}

// Each rank has a folder of its own here, and only the root's holds a map that can be read.
TEST(ParallelCovariates, MapsAreReadByOneRankForAll) {
  const Communicator ranks(MPI_COMM_WORLD);
  const std::string site = "grid: {cells: [2, 2, 2], spacing: [1, 1, 1]}\nfacies: [clay, sand]\nmodel: ";
  const std::string raster = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n3 4\n1 2\n";
  Case surfaces(site + R"({type: surfaces, count: 3, proportions: {clay: 0.5, sand: 0.5}, relief: map.asc,
  covariance: {type: gaussian, scale: [2, 2], variance: 1}})");
  write_file(surfaces.folder / "map.asc", ranks.is_root() ? raster : "unreadable");
  const Matrix<double> relief = surfaces.load({}, ranks)->setting.read_raster(surfaces.folder / "map.asc");
  EXPECT_THAT(std::vector(relief.values().begin(), relief.values().end()), ElementsAre(1, 2, 3, 4));

  Case trend(site + R"({type: plurigaussian, fields: [{covariance: {type: gaussian, scale: [2, 2, 1]}}],
  rule: {z1: [clay, sand]}, trend: {covariates: [map.asc], splits: [{low: [clay], high: [sand], level: 0}]}})");
  write_file(trend.folder / "map.asc", ranks.is_root() ? raster : "unreadable");
  const auto project = trend.load({}, ranks);
  EXPECT_THAT(project->setting.open_values(trend.folder / "map.asc")({0, 0, 2, 2}),
              ElementsAre(1, 2, 3, 4, 1, 2, 3, 4));

  write_file(trend.folder / "map.asc", ranks.is_root() ? "unreadable" : raster);
  EXPECT_THAT(refusal([&] { trend.load({}, ranks); }), HasSubstr("map.asc"));
}

TEST(Covariates, TheReportTellsTheUsefulFromNoiseAndTheFolderNoticesEither) {
  SurveyedCase study;
  const auto project = study.load();
  const ReportSection section = trend_sections(project->study.model.as<PlurigaussianSpec>(), project->setting).at(1);
  EXPECT_THAT(section.table.at(1), testing::ElementsAre("noise.h5", "5760 of 5760", HasSubstr("not used")));
  EXPECT_THAT(section.table.at(2), testing::ElementsAre("resistivity.h5", "4320 of 5760", "clay against sand"));
  const std::vector<Chart::Series>& clay = section.charts.at(2).series;
  EXPECT_THAT(clay[1].y, testing::Pointwise(testing::DoubleNear(0.07), clay[2].y));
  EXPECT_GT(clay[2].y.front() - clay[2].y.back(), 0.8);

  const auto before = project->definition();
  write_value_cube(study.folder / "other.h5", surveyed_grid, std::bind_front(survey_signal, 3));
  std::filesystem::rename(study.folder / "other.h5", study.folder / "noise.h5");
  EXPECT_NE(study.load()->definition(), before);
}

TEST(Covariates, DrawnCalibrationsScatterAboutTheFittedOne) {
  SurveyedCase study;
  const auto project = study.load({"fit.draws=4"});
  const auto& fitted = project->study.model.as<PlurigaussianSpec>();
  const auto contrast = [](const PlurigaussianSpec& spec) {
    const Curve& curve = spec.trend.value().splits.at(0).calibrations.at(0).curve;
    return curve(30 * std::exp(-0.75)) - curve(30 * std::exp(0.75));
  };
  Mean drawn;
  for (int n = 0; n < 30; ++n) drawn.add(contrast(draw_parameters(fitted, project->setting, RandomStream(n))));
  EXPECT_NEAR(drawn.value(), contrast(fitted), 4.5 * drawn.error());
  EXPECT_NEAR(contrast(fitted), 1.5 * 1.2, 3 * std::sqrt(drawn.variance()));
  EXPECT_LT(std::sqrt(drawn.variance()), 0.2);
}

TEST(Covariates, BadOnesAreRefusedWithTheirFileAndLine) {
  SurveyedCase study;
  const auto refusal_of = [&](const std::string& name) {
    return refusal([&] { study.load({fmt::format("model.trend.covariates=[{}]", (study.folder / name).string())}); });
  };
  write_value_cube(study.folder / "turned.h5", {{40, 24, 24}}, [](const Column&, Index) { return 1; });
  EXPECT_THAT(refusal_of("turned.h5"), HasSubstr("turned.h5: /value has the shape [24, 24, 40]"));
  write_file(study.folder / "a.csv", "x,y,z,value\n5,5,25,1\n5,5,26,high\n");
  EXPECT_THAT(refusal_of("a.csv"), HasSubstr("a.csv:3"));
  write_file(study.folder / "b.csv", "x,y,z,rho,error\n5,5,25,1,1\n");
  EXPECT_THAT(refusal_of("b.csv"), HasSubstr("expected the columns x, y, z and value"));
  write_file(study.folder / "c.csv", "x,y,z,value\n5,5,2,1\n5,5,8,3\n");
  EXPECT_THAT(refusal_of("c.csv"), HasSubstr("z is an elevation"));
  EXPECT_THAT(refusal([&] { study.load({"model.trend.smoothing=2"}); }), HasSubstr("leave out smoothing"));
}

TEST(Soundings, AreLinearDownAColumnAndReachAcrossFlightLinesButNotBeyond) {
  const Grid grid{{30, 8, 10}};
  std::vector<Point> points;
  std::vector<double> values;
  for (int n = 0; n < 2 * 8 * 3; ++n) {
    const auto [line, rest] = std::div(n, 24);
    const auto [row, layer] = std::div(rest, 3);
    points.push_back({0.5 + 10 * line, 0.5 + row, -1.5 + 5 * layer});
    values.push_back(100 * line + 2 * points.back()[2]);
  }
  const Matrix<float> cube = interpolate_soundings(points, values, Frame(grid));
  const Index middle_row = 3 * grid.nx();
  for (Index k = 0; k < 9; ++k) {
    const double on_first_line = 2 * grid.centre(2, k);
    EXPECT_NEAR(cube(k, middle_row), on_first_line, 1e-4);
    EXPECT_NEAR(cube(k, middle_row + 5), on_first_line + 50, 1e-4);
    EXPECT_NEAR(cube(k, middle_row + 2), on_first_line + 100 * 4.0 / (4 + 64), 1e-4);
    EXPECT_TRUE(std::isnan(cube(k, middle_row + 20)));
  }
  EXPECT_TRUE(std::isnan(cube(9, middle_row)));
}

}  // namespace
}  // namespace cyclothem
