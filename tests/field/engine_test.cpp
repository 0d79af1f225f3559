#include <fmt/format.h>

#include <Eigen/Cholesky>

#include "commands/check.hpp"
#include "field/gaussian_field.hpp"
#include "field/truncated/voronoi_map.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

TEST(GaussianField, HasTheMeanAndVarianceOfSimpleKrigingGivenMeasurements) {
  const Grid grid{{6, 5, 8}, {}, {10, 10, 1}};
  LatentModel model;
  model.add_field({{{CorrelationType::exponential}, {CorrelationType::exponential}, {30, 20, 3}, 0.3, 0, 0.6},
                   {{}, {}, {40, 40, 4}, 0, 0, 0.4}});
  const std::vector<MeasuredValue> measured = {{0, {1, 1}, 2, 1.5, 0},   {0, {1, 1}, 4, -0.5, 0.3},
                                               {0, {4, 3}, 2, 2, 0.5},   {0, {4, 3}, 2, 0.5, 0.1},
                                               {0, {1, 1}, 2, -3, 0.01}, {0, {5, 0}, 7, -2, 0}};
  GaussianField field(model, grid);
  Log log;
  field.prepare(log);
  const Conditioning given = field.condition({.measured = measured}, RandomStream(), log);
  constexpr int draws = 2000;
  std::vector<Mean> cells(grid.size());
  std::vector<float> values(grid.size());
  for (int number = 0; number < draws; ++number) {
    field.evaluate(field.draw(given, RandomStream(number)), {0, 0, 6, 5}, values);
    ASSERT_EQ(values[2 * 30 + 7], 1.5F);
    for (std::size_t n = 0; n < cells.size(); ++n) cells[n].add(values[n]);
  }

  const auto covariances_to = [&](const Column& column, Index k) {
    Eigen::VectorXd result(std::ssize(measured));
    for (Index n = 0; n < result.size(); ++n) {
      Point lag = grid.lag(column, measured[n].column);
      lag[2] = static_cast<double>(measured[n].k - k);
      result[n] = model.covariance(0, 0, lag);
    }
    return result;
  };
  Eigen::MatrixXd system(6, 6);
  Eigen::VectorXd data(6);
  for (Index n = 0; n < 6; ++n) {
    system.col(n) = covariances_to(measured[n].column, measured[n].k);
    system(n, n) += measured[n].error_variance;
    data[n] = measured[n].value;
  }
  for (Index n = 0; n < grid.size(); ++n) {
    const Eigen::VectorXd to_cell = covariances_to({n % 6, n / 6 % 5}, n / 30);
    const Eigen::VectorXd weights = system.llt().solve(to_cell);
    const double variance = 1 - weights.dot(to_cell);
    EXPECT_NEAR(cells[n].value(), weights.dot(data), 4.5 * cells[n].error() + 1e-6) << n;
    EXPECT_NEAR(cells[n].variance(), variance, 4.5 * variance * std::sqrt(2.0 / draws) + 1e-6) << n;
  }
}

TEST(GaussianField, EvaluatesStatesAndTilesInAnyOrder) {
  const Grid grid{{20, 60, 6}};
  LatentModel model;
  model.add_field({{{CorrelationType::exponential}, {CorrelationType::exponential}, {5, 5, 2}}});
  GaussianField field(model, grid);
  Log log;
  field.prepare(log);
  const Conditioning given =
      field.condition({{{0, {3, 4}, 2, {1, 2}}, {0, {9, 50}, 1, {-2, -1}}}}, RandomStream(), log);
  const Tiling tiling(grid);
  const auto on_tile = [&](const FieldState& state, Index tile) {
    std::vector<float> values(grid.nz() * tiling[tile].columns());
    field.evaluate(state, tiling[tile], values);
    return values;
  };
  const FieldState first = field.draw(given, RandomStream(1));
  const std::vector<float> expected = on_tile(first, 0);
  const FieldState second = field.draw(given, RandomStream(2));
  EXPECT_NE(on_tile(second, 0), expected);
  EXPECT_NE(on_tile(first, 2), expected);
  EXPECT_EQ(on_tile(first, 0), expected);
}

TEST(GaussianField, RefusesHalfOfAVoronoiPair) {
  LatentModel model;
  model.add_field({Structure{}});
  model.add_field({Structure{}});
  const VoronoiMap map({{{-1, 0}, 0}, {{1, 0}, 1}});
  const FieldObservations cut{
      .bounded = {{0, {}, 0, {}, 0, -1, &map}, {1, {}, 0, {}, 0, 0, &map}, {0, {}, 1, {}, 1, 1, &map}}};
  Log log;
  EXPECT_THAT(
      [&] {
        return GaussianField(model, {{1, 1, 2}}).condition(cut, RandomStream(), log);
      },
      testing::ThrowsMessage<std::exception>(HasSubstr("lacks its second value")));
}

/// Wells of 100 cells along a line, each all of one facies but for the last, which changes in every cell.
std::string wells_with_one_rough_log(int count) {
  std::string text = "well,x,y,z_top,z_base,facies\n";
  for (int well = 0; well + 1 < count; ++well) text += fmt::format("W{},{}.5,0.5,100,0,a\n", well, well);
  for (int k = 0; k < 100; ++k) text += fmt::format("rough,{}.5,0.5,{},{},{}\n", count - 1, k + 1, k, "ab"[k % 2]);
  return text;
}

std::string study_on_a_line(const std::string& model) {
  return "grid: {cells: [60, 1, 100], spacing: [1, 1, 1]}\nfacies: [a, b]\nwells: {file: wells.csv}\n"
         "model: {type: plurigaussian, " +
         model + "}\n";
}

/// Returns them, too.
std::vector<std::string> expect_check_warns_as_a_run(Case& study) {
  Log checked;
  Log run;
  check_study(*study.load(), Communicator(), checked);
  const Realizer realizer(*study.load(), Communicator(), run);
  EXPECT_EQ(checked.warnings(), run.warnings());
  return run.warnings();
}

TEST(Check, WarnsOfARoughLogHoweverManyValuesComeBeforeIt) {
  Case study(study_on_a_line("fields: [{covariance: {type: gaussian, scale: [0.3, 0.3, 3]}}], rule: {z1: [a, b]}, "
                             "proportions: {a: 0.98, b: 0.02}"),
             wells_with_one_rough_log(55));
  EXPECT_THAT(expect_check_warns_as_a_run(study), ElementsAre(HasSubstr("well rough")));
}

// A cell has three values, or two with no overprint. The 5,000th from the middle is then the first of a Voronoi pair,
// and the engine refuses half a pair.
TEST(Check, KeepsTheTwoValuesOfAVoronoiCellTogether) {
  Case study(R"(grid: {cells: [5, 1, 600], spacing: [1, 1, 1]}
facies: [a, b]
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields: [{covariance: &c {type: exponential, scale: [0.1, 0.1, 0.1]}}, {covariance: *c}, {covariance: *c}]
  rule: {voronoi: [{at: [-1, 1], facies: a}, {at: [1, -1], facies: b}]}
  diagenesis: {field: 3, high: {crust: {a: 0.9, b: 0.9}}}
)",
             "well,x,y,z_top,z_base,facies,diagenesis\nA,0.5,0.5,600,0,b,crust\nB,3.5,0.5,600,2,a,crust\n"
             "B,3.5,0.5,2,0,a,\nC,4.5,0.5,600,0,a,crust\n");
  EXPECT_THAT(expect_check_warns_as_a_run(study), testing::IsEmpty());
}

TEST(Check, WarnsOfACovarianceThatTheHarmonicsMiss) {
  Case study(
      "grid: {cells: [4, 4, 2], spacing: [1, 1, 1]}\nfacies: [a, b]\nmodel: {type: plurigaussian, fields: "
      "[{covariance: {type: gaussian, scale: [4, 0.001, 3], angle: 45}}], rule: {z1: [a, b]}, "
      "proportions: {a: 0.5, b: 0.5}}\n");
  EXPECT_THAT(expect_check_warns_as_a_run(study), ElementsAre(HasSubstr("reproduced only to")));
}

}  // namespace
}  // namespace cyclothem
