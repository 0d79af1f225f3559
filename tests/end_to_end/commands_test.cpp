#include "end_to_end/program.hpp"

namespace cyclothem {
namespace {

std::size_t occurrences(const std::string& text, const std::string& word) {
  return (text.size() - replaced(text, word, "").size()) / word.size();
}

TEST_F(Program, ChecksRunsDescribesAndAnalyzesOnOneToThreeRanks) {
  for (int ranks = 1; ranks <= 3; ++ranks) {
    const std::string output = "on " + std::to_string(ranks);
    const nlohmann::json check = json({"check", "study.yaml"}, ranks);
    EXPECT_EQ(check["wells"]["count"], 2);
    EXPECT_EQ(check["wells"]["cells"], 18);
    EXPECT_EQ(check["warnings"], nlohmann::json::array());
    EXPECT_EQ(json({"run", "study.yaml", "--output", output, "--realizations", "4", "--set", "seed=1", "--set",
                    "save=[latent]"},
                   ranks)["made"],
              4);
    EXPECT_TRUE(stored(folder / output) == stored(folder / "on 1"));
    const nlohmann::json info = json({"info", output, "--verify"}, ranks);
    EXPECT_EQ(info["realizations"], 4);
    EXPECT_EQ(info["datasets"], nlohmann::json({"facies", "latent"}));
    const nlohmann::json analysis = json({"analyze", output, "--lags", "0.25,0.5"}, ranks);
    for (const char* source : {"wells", "model", "ensemble"}) EXPECT_EQ(analysis[source]["transiograms"][1].size(), 4U);
  }
  EXPECT_FALSE(fs::exists(folder / "out"));
  EXPECT_THAT(call({"check", "study.yaml"}).out, HasSubstr("2 of 2 inside the grid, conditioning 18 cells"));
  EXPECT_THAT(call({"info", "on 1"}).out, HasSubstr("4 finished, 4 requested"));
  EXPECT_THAT(call({"analyze", "on 1"}).out,
              AllOf(HasSubstr("wells, model, ensemble"), HasSubstr("Transiograms upward from a")));
}

TEST_F(Program, DescribesItsEnsembleForOtherReaders) {
  call({"run", "study.yaml", "--set", "facies=[a, b, c, d, fine sand]", "--set", "model.proportions.fine sand=0"});
  const h5::Handle file = h5::open_file(folder / "out/ensemble.h5");
  const h5::Handle facies = h5::open_dataset(file, "facies");
  EXPECT_THAT(h5::shape_of(facies), ElementsAre(5, 12, 50, 130));
  EXPECT_THAT(h5::read_texts_attribute(facies, "flag_meanings"), ElementsAre("a b c d fine_sand"));
  EXPECT_EQ(h5::read_texts_attribute(facies, "names").back(), "fine sand");
  EXPECT_EQ(h5::read_integer_attribute(file, "format_version"), 1);
  EXPECT_THAT(h5::read_texts_attribute(file, "study"), ElementsAre(HasSubstr("cells: [130, 50, 12]")));
  EXPECT_EQ(stored<double>(folder / "out", "y").back(), 5184495);
  EXPECT_GT(H5Aexists(facies, "DIMENSION_LIST"), 0);
}

TEST_F(Program, RefusesBadUsageWithStatus2AndWritesNothing) {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{}, "Usage"},
      {{"rnu"}, "did you mean 'run'?"},
      {{"run"}, "STUDY is required"},
      {{"run", "absent.yaml"}, "absent.yaml: cannot read"},
      {{"run", "study.yaml", "--realisations", "3"}, "did you mean '--realizations'?"},
      {{"run", "study.yaml", "--realizations", "0"}, "--realizations"},
      {{"run", "study.yaml", "--shard", "3/3"}, "0 <= I < N"},
      {{"run", "study.yaml", "--max-time", "10"}, "HH:MM:SS"},
      {{"run", "study.yaml", "--output", "wells.csv"}, "not a folder"},
      {{"fit", "study.yaml", "--output", "wells.csv"}, "the study reads this file"},
      {{"info", "."}, "not the output folder"},
      {{"analyze", "study.yaml", "--lags", "a"}, "--lags"}};
  for (const auto& [words, clue] : cases) EXPECT_THAT(call(words, 2).err, HasSubstr(clue));
  EXPECT_FALSE(fs::exists(folder / "out"));
  for (const char* command : {"init", "check", "fit", "run", "analyze", "validate", "info"})
    EXPECT_THAT(call({command, "--help"}).out, HasSubstr("Example:"));
}

TEST_F(Program, SpeaksOnceForAllRanksAndSendsNoControlCodes) {
  write_file(folder / "wells.csv", std::string(cyclic_wells) + "Far\x1b[2J,0,0,0,-1,a\n");
  EXPECT_EQ(occurrences(call({"run", "study.yaml"}, 0, 3).err, "Far?[2J"), 1U);
  EXPECT_EQ(occurrences(call({"run", "study.yaml", "--set", "wells.file=nowhere.csv"}, 2, 3).err, "nowhere.csv"), 1U);
}

TEST_F(Program, GoesFromWellsAloneToAnEnsembleAndItsScores) {
  const fs::path examples = fs::path(CYCLOTHEM_SOURCE_DIR) / "config";
  fs::copy_file(examples / "data/platform-wells.csv", folder / "logs.csv");
  write_file(folder / "first.yaml", call({"init", "logs.csv"}).out);
  call({"run", "first.yaml", "--realizations", "2"}, 0, 2);
  const nlohmann::json fit = json({"fit", "first.yaml", "--output", "fits/second.yaml"});
  EXPECT_LT(fit["misfit"]["after"], fit["misfit"]["before"]);
  EXPECT_EQ(json({"run", "fits/second.yaml", "--realizations", "3"})["made"], 1);
  const nlohmann::json scores = json({"validate", "fits/second.yaml", "--folds", "4", "--realizations", "30"}, 2);
  EXPECT_GT(scores["log_score"], scores["baseline"]["log_score"]);
  EXPECT_THAT(call({"fit", "first.yaml", "--output", "first.yaml"}, 2).err, HasSubstr("the study itself"));

  call({"fit", examples / "annealed-map.yaml", "--set", "fit.iterations=300", "--output", "map.yaml"});
  EXPECT_EQ(stored<double>(folder.path(), "divergence", "map.annealing.h5").size(), 600U);
}

TEST_F(Program, DraftsOneStudyFromSeveralFiles) {
  write_file(folder / "more.csv", "well,x,y,z,facies\nW3,612300,5184200,-1,e\n");
  write_file(folder / "both.yaml", call({"init", "wells.csv", "more.csv", "--model", "surfaces"}).out);
  EXPECT_EQ(json({"check", "both.yaml"})["wells"]["count"], 3);
}

TEST_F(Program, RunsEveryExample) {
  int examples = 0;
  for (const auto& entry : fs::directory_iterator(fs::path(CYCLOTHEM_SOURCE_DIR) / "config")) {
    if (entry.path().extension() != ".yaml") continue;
    const nlohmann::json result = json({"run", entry.path(), "--output", entry.path().stem(), "--realizations", "2"});
    EXPECT_EQ(result["warnings"], nlohmann::json::array()) << entry.path();
    ++examples;
  }
  EXPECT_GE(examples, 12);
}

}  // namespace
}  // namespace cyclothem
