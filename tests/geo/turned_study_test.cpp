// Whole studies with an angle, an outline and a coordinate system.
#include <fmt/format.h>

#include "commands/check.hpp"
#include "commands/init/init.hpp"
#include "commands/run/run.hpp"
#include "geo/gdal.hpp"
#include "study/write_study.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Its x runs north, and its y west.
std::string turned_study(const std::string& model, double angle = 90) {
  return fmt::format(
      "output: out\ngrid: {{cells: [6, 4, 8], origin: [1000, 2000, 0], spacing: [10, 10, 0.5], angle: {}}}\n"
      "facies: [a, angle]\nwells: {{file: wells.csv}}\nmodel: {}\n",
      angle, model);
}

std::string one_field_with(const std::string& direction) {
  return "{type: plurigaussian, rule: {z1: [a, angle]}, proportions: {a: 0.5, angle: 0.5},\n"
         "  fields: [{covariance: {type: exponential, scale: [40, 10, 1]" +
         direction + "}}]}";
}

const std::string upright_wells = "well,x,y,z_top,z_base,facies\nW,1045,2015,4,2,a\nW,1045,2015,2,0,angle\n";
const std::string turned_wells = "well,x,y,z_top,z_base,facies\nW,985,2045,4,2,a\nW,985,2045,2,0,angle\n";

std::vector<std::uint8_t> first_realization(Case& study, const std::vector<std::string>& settings = {}) {
  std::vector<std::uint8_t> facies;
  for_realizations(*study.load(settings), 1, [&](TileValues& values) {
    facies.assign(values.codes("facies").begin(), values.codes("facies").end());
  });
  return facies;
}

TEST(TurnedStudy, IsTheUprightOneWithItsDataAndDirectionsTurned) {
  const auto surfaces = [](int azimuth) {
    return fmt::format(
        "{{type: surfaces, count: 8, erosion: 0.1, alpha: 1, proportions: {{a: 0.5, angle: 0.5}}, relief: "
        "{{dip: 2, azimuth: {0}}}, covariance: {{type: cubic, range: [60, 20], variance: 0.3, azimuth: {0}}}}}",
        azimuth);
  };
  for (const auto& [upright, turned] : {std::pair(one_field_with(""), one_field_with("")),
                                        {one_field_with(", angle: -90"), one_field_with(", angle: 0")},
                                        {one_field_with(", azimuth: 120"), one_field_with(", azimuth: 30")},
                                        {surfaces(100), surfaces(10)}}) {
    Case first(turned_study(upright, 0), upright_wells);
    Case second(turned_study(turned), turned_wells);
    EXPECT_EQ(first_realization(first), first_realization(second)) << turned;
  }
}

TEST(TurnedStudy, IsWrittenInWorldCoordinates) {
  const auto rewritten = [](const std::string& text) {
    return study_to_yaml(parse_study({"s.yaml", text}, "/s.yaml"));
  };
  const std::string written = rewritten(turned_study(one_field_with(", angle: 0.1"), 33.3));
  EXPECT_THAT(written, AllOf(HasSubstr("angle: 33.3\n"), HasSubstr("angle: 0.1}"), HasSubstr("angle: 0.5")));
  EXPECT_EQ(rewritten(written), written);
}

TEST(ParallelSite, EveryRankHasWhatTheRootRead) {
  const Communicator ranks(MPI_COMM_WORLD);
  Case study(replaced(turned_study(one_field_with("")), "angle: 90", "angle: 90, outline: outline.csv"),
             "well,x,y,elevation,z_top,facies\nW,985,2045,4,4,a\nW,985,2045,4,2,angle\n");
  write_file(study.folder / "outline.csv", "x,y\n1000,2030\n1000,2060\n980,2060\n980,2030\n");
  if (!ranks.is_root()) write_file(study.folder / "wells.csv", "never read");
  const auto project = study.load({"grid.base=1"}, ranks);
  const Setting& setting = project->setting;
  EXPECT_EQ(setting.frame.active_cells(), 3 * 2 * 6);
  EXPECT_THAT(setting.wells.wells.at(0).collar.value(),
              testing::Pointwise(testing::DoubleNear(1e-9), Point{1045, 2015, 4}));
  ASSERT_EQ(setting.cells.size(), 5);
  EXPECT_EQ(setting.cells[0].column, (Column{4, 1}));
  EXPECT_EQ(setting.cells[0].label.facies, 1);
}

TEST(TurnedStudy, KeepsItsPlacesAndItsMapsInTheFolder) {
  if (!gdal::installed()) GTEST_SKIP() << "GDAL is not installed";
  Case study("crs: EPSG:32632\n" + replaced(turned_study(one_field_with("")), "angle: 90", "angle: 90, outline: o.csv"),
             turned_wells);
  write_file(study.folder / "o.csv", "x,y\n1000,2030\n1000,2060\n980,2060\n980,2030\n");
  write_file(study.folder / "o.prj", "EPSG:32632");
  run_study(*study.load(), {}, Communicator(), study.log);
  const fs::path out = study.folder / "out";
  EXPECT_NEAR(stored<double>(out, "easting")[6 + 4], 985, 1e-9);
  EXPECT_NEAR(stored<double>(out, "northing")[6 + 4], 2045, 1e-9);
  EXPECT_EQ(std::ranges::count(stored(out), no_facies), (24 - 6) * 8);
  EXPECT_TRUE(fs::exists(out / "inputs/o.prj"));
  write_file(study.folder / "o.csv", "x,y\n1000,2020\n1000,2060\n980,2060\n980,2020\n");
  EXPECT_THAT(refusal([&] { run_study(*study.load(), {}, Communicator(), study.log); }), HasSubstr("grid.outline"));
}

TEST(PastedStudy, MayHaveNoBreakSpacesAndFences) {
  const auto rewritten = [](const std::string& text) {
    return study_to_yaml(parse_study({"s.yaml", text}, "/s.yaml"));
  };
  EXPECT_EQ(rewritten("```yaml\n" + replaced(cyclic_study, " ", "\u00a0") + "\n```"), rewritten(cyclic_study));
}

TEST(Descriptions, GetAProposalOfKeywordsAndNoFit) {
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  std::vector<std::string> facies;
  for (int n = 0; n < 40; ++n)
    wells += fmt::format("W,5,5,{},{},{}\n", n + 1, n,
                         facies.emplace_back(fmt::format("grey {} {}", n % 3 == 0 ? "sand" : "clay", n)));
  Case study(
      fmt::format(
          "grid: {{cells: [2, 2, 40], spacing: [10, 10, 1]}}\nfacies: [{}]\nwells: {{file: wells.csv}}\nmodel: {{type: "
          "plurigaussian, rule: auto, fields: [{{covariance: {{type: auto, scale: auto}}}}]}}\n",
          fmt::join(facies, ", ")),
      wells);
  const auto project = load_for_check(study.folder / "study.yaml", {}, Communicator(), study.log);
  EXPECT_EQ(check_study(*project, Communicator(), study.log).logged_cells, 40);
  EXPECT_EQ(project->model, nullptr);
  EXPECT_THAT(study.log.warnings(), ElementsAre(HasSubstr("{clay: [clay], sand: [sand]}")));

  DraftInputs inputs;
  inputs.wells.files = {study.folder / "wells.csv"};
  EXPECT_THAT(refusal([&] { draft_study(inputs.wells, "", study.log); }),
              HasSubstr("wells.keywords={clay: [clay], sand: [sand]}"));
  inputs.wells.keywords = {{"clay", {"clay"}}, {"sand", {"sand"}}};
  EXPECT_THAT(draft_study(inputs.wells, "", study.log), HasSubstr("facies: [clay, sand]"));
}

}  // namespace
}  // namespace cyclothem
