#include <fmt/format.h>

#include "commands/init/init.hpp"
#include "models/hierarchy/spec.hpp"
#include "models/plurigaussian/spec.hpp"
#include "study/write_study.hpp"
#include "support/stacks.hpp"

namespace cyclothem {
namespace {

TEST(Hierarchy, KeepsItsUnitsInOrderWithTheirOwnFaciesWhetherOrNotTheyAreLogged) {
  Case study(stack_study);
  const std::vector<std::string> model = {three_units, "save=[]", "grid.cells=[60, 20, 40]"};
  std::vector<std::string> settings = model;
  settings.push_back(drill(study, {5, 130, 131, 600, 1150}, model));
  for (const bool logs_units : {true, false}) {
    if (!logs_units)
      write_file(study.folder / "drilled.csv",
                 replaced(read_file(study.folder / "drilled.csv"), ",unit\n", ",remark\n"));
    for_realizations(*study.load(settings), 4, [&](TileValues& values) {
      const std::span<const std::uint8_t> unit = values.codes("unit");
      for (std::size_t cell = 0; cell < unit.size(); ++cell) {
        ASSERT_TRUE(cell < 1200 || unit[cell] >= unit[cell - 1200]);
        ASSERT_THAT((std::array<std::string, 3>{"ab", "c", "abd"}[unit[cell]]),
                    HasSubstr(std::string(1, "abcd"[values.codes("facies")[cell]])));
        ASSERT_TRUE(values.codes("diagenesis")[cell] == 0 || values.codes("facies")[cell] == 3);
      }
    });
  }
  const Study written = study.load(settings)->study;
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(written)}, "/s.yaml")), defining_values(written));
  write_file(study.folder / "drilled.csv", "well,x,y,z_top,z_base,facies\nW,1,1,9,5,c\nW,1,1,5,1,d\n");
  EXPECT_THAT(refusal([&] { study.load(settings); }),
              HasSubstr("drilled.csv:2: well W: 'c' lies above cells of the unit 'upper'"));
}

// Clay may be of the oldest unit or of the youngest, and a well that shows nothing else cannot tell which.
TEST(Hierarchy, PutsAShortLogInTheUnitThatItsLevelSuggests) {
  Case study(stack_study, "well,x,y,z_top,z_base,facies\nHigh,2.2,0.2,10,9,c\nLow,25.2,0.2,1,0,c\n");
  const auto project = study.load(
      {"save=[]", "grid.cells=[60, 1, 40]", "wells.file=" + (study.folder / "wells.csv").string(),
       "model={type: hierarchy, units: [{name: till, top: {mean: 3, covariance: &c {type: cubic, range: 20, variance: "
       "0.2}}, model: &m {type: uniform, facies: c}}, {name: sand, top: {mean: 7, covariance: *c}, model: {type: "
       "uniform, facies: a}}, {name: cover, model: *m}]}"});
  for_realizations(*project, 5, [&](TileValues& values) {
    for (const int column : {4, 50}) {
      for (int unit = 0; unit < 3; ++unit) EXPECT_EQ(values.codes("unit")[(2 + 17 * unit) * 60 + column], unit);
    }
  });
}

// The logs have no unit column, so any cell may lie in either unit. Their beds are 1 m thick below 10 m, and 0.25 m
// above.
TEST(Hierarchy, FitsEachUnitToTheCellsThatMostLikelyLieInIt) {
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  for (int well = 0; well < 3; ++well) {
    for (int k = 0; k < 160; ++k)
      wells += fmt::format("W{},{},1,{},{},{}\n", well, 1 + 20 * well, (k + 1) / 8.0, k / 8.0,
                           "ab"[(k + well) / (k < 80 ? 8 : 2) % 2]);
  }
  Case study(
      "grid: {cells: [30, 1, 160], spacing: [2, 2, 0.125]}\nfacies: [a, b]\nwells: {file: wells.csv}\nfit: {chains: "
      "1}\n"
      "model: {type: hierarchy, units: [{name: low, top: {mean: 10, covariance: {type: cubic, range: 20, variance: "
      "0.1}},\n"
      "  model: &m {type: plurigaussian, rule: {z1: [a, b]}, fields: [{covariance: {type: exponential, scale: [9, 9, "
      "auto]}}]}},\n"
      "  {name: high, model: *m}]}\n",
      wells);
  const auto project = study.load();
  const auto scale = [&](int unit) {
    return project->study.model.as<HierarchySpec>()
        .units[unit]
        .model.as<PlurigaussianSpec>()
        .fields[0]
        .covariance[0]
        .lengths[2];
  };
  EXPECT_GT(scale(0), 2 * scale(1));
}

TEST(Hierarchy, TopsOnlapOrErode) {
  Case study(stack_study);
  for (const bool erodes : {false, true}) {
    const auto project = study.load(
        {"save=[]", "grid={cells: [300, 1, 200], spacing: [1, 1, 0.05]}",
         fmt::format(
             "model={{type: hierarchy, units: [{{name: one, top: {{mean: 5, covariance: &c {{type: cubic, range: [5, "
             "5], variance: 1}}}}, model: &m {{type: uniform, facies: a}}}},"
             "{{name: two, top: {{mean: 5, covariance: *c, contact: {}}}, model: *m}}, {{name: three, model: *m}}]}}",
             erodes ? "erode" : "onlap")});
    std::array<Mean, 2> thickness;
    for_realizations(*project, 40, [&](TileValues& values) {
      for (int unit = 0; unit < 2; ++unit)
        thickness[unit].add(static_cast<double>(std::ranges::count(values.codes("unit"), unit)) * 0.05 / 300);
    });
    // The larger of two standard normal values has a mean of 1 / sqrt(pi).
    EXPECT_NEAR(thickness[0].value(), erodes ? 5 - 1 / std::sqrt(pi) : 5, 4.5 * thickness[0].error());
    EXPECT_NEAR(thickness[1].value(), 1 / std::sqrt(pi), 4.5 * thickness[1].error());
  }
}

/// Three units, whose lower top takes half of the upper's undulations.
constexpr const char* conformable_units =
    "model={type: hierarchy, units: [{name: one, top: {mean: 3, conform: 0.5, covariance: {type: cubic, range: 5, "
    "variance: 0.09}}, model: {type: uniform, facies: a}}, {name: two, top: {mean: 7, covariance: {type: cubic, range: "
    "5, variance: 0.64}}, model: {type: uniform, facies: b}}, {name: three, model: {type: uniform, facies: c}}]}";

// The well shows only the upper top, 1.6 above its mean. The lower is there 0.8 above its own, and keeps its own
// variance.
TEST(Hierarchy, AWellThatShowsOneTopTellsOfThoseThatConformToIt) {
  Case study(stack_study, "well,x,y,z_top,z_base,facies\nW,0.5,0.5,10,8.6,c\nW,0.5,0.5,8.6,8,b\n");
  const auto project = study.load({"save=[]", "grid={cells: [20, 1, 500], spacing: [1, 1, 0.02]}", conformable_units,
                                   "wells.file=" + (study.folder / "wells.csv").string()});
  std::array<Mean, 2> levels;
  std::array<Mean, 2> squares;
  const std::array<double, 2> means = {3.8, 3};
  for_realizations(*project, 400, [&](TileValues& values) {
    for (int far = 0; far < 2; ++far) {
      double level = 0;
      for (int k = 0; k < 500; ++k) level += values.codes("unit")[k * 20 + far * 15] == 0 ? 0.02 : 0;
      levels[far].add(level);
      squares[far].add(square(level - means[far]));
    }
  });
  for (int far = 0; far < 2; ++far) {
    EXPECT_NEAR(levels[far].value(), means[far], 4.5 * levels[far].error());
    EXPECT_NEAR(squares[far].value(), 0.09 + far * 0.25 * 0.64, 4.5 * squares[far].error());
  }
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
  EXPECT_THAT(refusal([&] {
                study.load({"save=[]", replaced(conformable_units, "mean: 7,", "mean: 7, conform: 1,")});
              }),
              HasSubstr("no top lies above this one"));
}

TEST(Hierarchy, BoundsOnATopAreThoseThatGiveItsLevelsInAndOutOfPits) {
  const TopSpec top{.mean = -2, .follow = 0.7, .skew = 0.4, .tail = 2, .pits = 30};
  EXPECT_NEAR(top.level(-1, 0.8, 50), 33 - std::expm1(0.32) / 0.4, 1e-9);
  EXPECT_NEAR(top.level(-3, 0.8, 50), 33 - 2 - (2.4 - std::log(1.8) / 0.4), 1e-9);
  for (const double standard : {-4.6, -3.7, -3.5, -3.2, -0.5, 0.0, 2.0}) {
    const Bounds found = top.standardized({top.level(standard, 0.8, 50), infinity}, 0.8, 50);
    EXPECT_NEAR(found.lower, standard, 1e-9);
    EXPECT_EQ(found.upper, infinity);
  }
  EXPECT_NEAR(top.level(-3.5, 0.8, 50) - top.level(-4, 0.8, 50), 30, 1e-9);
}

TEST(Init, DraftsSurfacesAndHierarchiesThatRun) {
  Case study(stack_study);
  drill(study, {5, 30, 50}, {three_units, "save=[]", "grid.cells=[60, 1, 40]"});
  WellsSpec spec;
  spec.files = {study.folder / "drilled.csv"};
  for (const char* type : {"surfaces", "hierarchy"}) {
    write_file(study.folder / "study.yaml", draft_study(spec, type, study.log));
    const auto project = study.load();
    for_realizations(*project, 1, [&](TileValues& values) { EXPECT_LT(std::ranges::max(values.codes("facies")), 4); });
  }
  EXPECT_THAT(study.load()->setting.names.units, ElementsAre("lower", "middle", "upper"));
}

}  // namespace
}  // namespace cyclothem
