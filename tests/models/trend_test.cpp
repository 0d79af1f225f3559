#include "models/plurigaussian/trend.hpp"

#include "models/plurigaussian/proportion_curve.hpp"
#include "store/cube_file.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

const std::vector<std::string> two_names = {"sand", "clay"};

TEST(ProportionCurve, IsLinearBetweenItsRowsAndLevelBeyond) {
  const Matrix<double> curve =
      parse_proportion_curve({"c.csv", "Clay;Z (m);sand\n0;3,5;1\n0,8;1,5;0,2\n"}, {{1, 1, 5}}, two_names);
  for (Index k = 0; k < 5; ++k) EXPECT_DOUBLE_EQ(curve(k, 0), (std::array{0.2, 0.2, 0.6, 1.0, 1.0}[k]));
  const auto refused = [](const std::string& text) {
    return refusal([&] { parse_proportion_curve({"c.csv", text}, {{1, 1, 5}}, two_names); });
  };
  EXPECT_THAT(refused("z,sand\n1,1\n"), HasSubstr("no column 'clay'"));
  EXPECT_THAT(refused("z,sand,clay\n1,40,60\n"), HasSubstr("c.csv:2: proportions must be at least 0 and sum to 1"));
  EXPECT_THAT(refused("z,sand,clay\n-50,1,0\n-40,0,1\n"), HasSubstr("outside the grid"));
}

TEST(ProportionCurve, FromWellsIsAMovingAverageThatBridgesGaps) {
  const std::vector<LoggedCell> cells = {{{}, 0, {0}}, {{}, 1, {0}}, {{}, 2, {1}}, {{}, 9, {0}}};
  const Matrix<double> curve = smoothed_proportion_curve(cells, {{1, 1, 10}}, 2, 3);
  for (Index k = 0; k < 10; ++k)
    EXPECT_DOUBLE_EQ(curve(k, 0), (std::array{1.0, 2.0 / 3, 0.5, 0., 0., 0., 1., 1., 1., 1.}[k])) << k;
}

TEST(Trend, LeansTowardEachWellAndReturnsToTheCurveFarAway) {
  Case study(cyclic_study, "well,x,y,z_top,z_base,facies\nW,5,5,4,0,a\nE,995,5,4,0,b\n");
  const auto project = study.load({"grid={cells: [100, 1, 4], spacing: [10, 10, 1]}",
                                   "model.proportions=", "model.trend={from: wells, smoothing: 1, scale: 100}"});
  const Trend trend = make_trend(project->study.model.as<PlurigaussianSpec>(), project->setting);
  // Half of the way to the well's own, and half of that for a log of one bed.
  EXPECT_NEAR(trend.in_column({0, 0})(2, 0), 0.625, 1e-9);
  EXPECT_NEAR(trend.in_column({50, 0})(2, 0), 0.5, 1e-9);
  EXPECT_NEAR(trend.in_column({99, 0})(2, 0), 0.375, 1e-9);
}

/// From [0.6, 0.4, 0, 0] in the west to [0, 0.2, 0.3, 0.5] in the east.
std::array<float, 4> eastward_shares(Index i) {
  const float part = static_cast<float>(i) / 5;
  return {0.6F * (1 - part), 0.4F - 0.2F * part, 0.3F * part, 0.5F * part};
}

TEST(Trend, FromACubeIsReproducedDownToZeroUnderCorrelation) {
  Case study(cyclic_study, "well,x,y,z_top,z_base,facies\nW,5,5,0.25,0,d\n");
  const Grid grid{{6, 20, 30}, {}, {10, 100, 0.25}};
  TileStatistics cube{{0, 0, 6, 20}, {}, std::vector<float>(grid.size())};
  for (Index n = 0; n < 4 * grid.size(); ++n) cube.probability.push_back(eastward_shares(n % 6)[3 - n / grid.size()]);
  StatisticsWriter writer(study.folder / "cube.h5", Frame(grid), std::vector<std::string>{"d", "c", "b", "a"}, {}, 1);
  writer.write(cube);
  writer.commit();
  std::vector<std::string> settings = {"grid={cells: [6, 20, 30], spacing: [10, 100, 0.25]}",
                                       "model.proportions=", "model.trend.file=" + (study.folder / "cube.h5").string()};
  const auto project = study.load(settings);
  std::vector<Mean> seen(24);
  for_realizations(*project, 200, [&](TileValues& values) {
    EXPECT_EQ(values.codes("facies")[0], 3) << "the logged cell, where the trend forbids d";
    std::array<double, 24> counts{};
    for (Index cell = 0; cell < grid.size(); ++cell)
      counts[cell % 6 * 4 + values.codes("facies")[cell]] += cell / 6 % 20 > 0 ? 1 : 0;
    for (std::size_t n = 0; n < 24; ++n) seen[n].add(counts[n] / (19 * 30));
  });
  for (Index n = 0; n < 24; ++n)
    EXPECT_NEAR(seen[n].value(), eastward_shares(n / 4)[n % 4], 4.5 * seen[n].error()) << n;
  project->model->review(RandomStream(), study.log);
  EXPECT_THAT(study.log.warnings(),
              Contains(HasSubstr("no room for the logged facies in 1 cell (d in well W at z 0.125)")));
  settings.emplace_back("grid.cells=[6, 20, 31]");
  EXPECT_THAT(refusal([&] { study.load(settings); }), HasSubstr("has the shape [4, 30, 20, 6]"));
}

}  // namespace
}  // namespace cyclothem
