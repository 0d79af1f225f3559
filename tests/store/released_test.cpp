// Folders that the first release wrote. Never make these fixtures anew: they stand for the folders that users have.
#include <algorithm>
#include <span>

#include "commands/analyze.hpp"
#include "commands/info.hpp"
#include "commands/report/report.hpp"
#include "commands/run/run.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

// The fixture has two realizations, with their posterior, flow and a hook's table.
TEST(Format1, KeepsItsDrawsFlowAndHooks) {
  const Scratch folder;
  fs::copy(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fixtures/format-1-sequence", folder.path(),
           fs::copy_options::recursive);
  const FolderPaths paths{folder.path()};
  const std::vector<float> draws = h5::read_whole<float>(h5::open_file(paths.posterior()), "posterior/mu");
  write_report(paths, paths.report(), {}, Communicator());
  EXPECT_THAT(read_file(paths.report()), HasSubstr("Flow is solved for 2 of 2"));
  Log log;
  const RunResult result = run_study(*load_project(paths.study(), {{"realizations=3", "--set"}}, Communicator(), log),
                                     {}, Communicator(), log);
  EXPECT_EQ(result.made, 1);
  EXPECT_EQ(result.flow.value().stage.made, 1);
  EXPECT_EQ(result.hooks.at(0).made, 1);
  EXPECT_EQ(h5::read_whole<float>(h5::open_file(paths.posterior()), "posterior/mu"), draws);
}

// The fixture holds realizations 0 and 2 in its ensemble, and 1 in a part.
TEST(Format1, StillOpensAndGoesOn) {
  const Scratch folder;
  fs::copy(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fixtures/format-1", folder.path(), fs::copy_options::recursive);
  const std::vector<std::uint8_t> before = stored(folder.path());
  const FolderReport report = describe_folder(folder.path(), true);
  EXPECT_EQ(report.finished, 3);
  EXPECT_THAT(report.damage, IsEmpty());
  Log log;
  EXPECT_EQ(run_study(*load_project(folder / "inputs/study.yaml", {{"realizations=4", "--set"}}, Communicator(), log),
                      {}, Communicator(), log)
                .made,
            1);
  EXPECT_TRUE(std::equal(before.begin(), before.begin() + std::ssize(before) / 2, stored(folder.path()).begin()));
  EXPECT_EQ(analyze_folder(folder.path(), {}, Communicator(), log).extras.realizations, 4);
}

/// Each has two realizations, and between them they have every type of model, a trend, diagenesis and a fit.
struct Format1Example : testing::TestWithParam<const char*> {
  Format1Example() {
    fs::copy(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fixtures/format-1-examples", folder.path(),
             fs::copy_options::recursive);
  }

  const Scratch folder;
  Log log;
};

TEST_P(Format1Example, OpensWholeAndGoesOn) {
  const FolderPaths paths{folder / GetParam()};
  const std::vector<std::uint8_t> before = stored(paths.root);
  const FolderReport report = describe_folder(paths.root, true);
  EXPECT_EQ(report.finished, 2);
  EXPECT_THAT(report.damage, IsEmpty());

  const auto project = load_project(paths.study(), {{"realizations=3", "--set"}}, Communicator(), log);
  EXPECT_EQ(run_study(*project, {}, Communicator(), log).made, 1);
  const std::vector<std::uint8_t> after = stored(paths.root);
  const std::size_t cells = before.size() / 2;
  ASSERT_EQ(after.size(), 3 * cells);
  EXPECT_TRUE(std::ranges::equal(before, std::span(after).first(2 * cells)));
  EXPECT_FALSE(std::ranges::equal(std::span(before).last(cells), std::span(after).last(cells)));
}

INSTANTIATE_TEST_SUITE_P(Released, Format1Example,
                         testing::Values("aquifer", "drafted", "quarry", "shoreface", "voronoi"),
                         [](const auto& one) { return std::string(one.param); });

// The folder was made from this study, whose `auto` values must come from the folder and not from a new fit.
TEST_F(Format1Example, AFittedFolderGoesOnFromTheStudyThatLeftItsValuesOpen) {
  const std::vector<Override> settings = {{"grid={cells: [25, 22, 91], spacing: [40, 40, 0.1]}", "--set"},
                                          {"realizations=3", "--set"}};
  const auto project =
      load_project(folder / "drafted.yaml", settings, Communicator(), log, {.output = folder / "drafted"});
  EXPECT_EQ(run_study(*project, {}, Communicator(), log).made, 1);
}

}  // namespace
}  // namespace cyclothem
