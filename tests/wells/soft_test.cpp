#include "wells/logged_cells.hpp"
#include "wells/reader.hpp"

namespace cyclothem {
namespace {

struct SoftRows : ReadsWells {
  /// The weights of sand, clay and gravel for each bed of the first well. A hard bed has none.
  std::vector<std::vector<double>> weights_in(const std::string& rows) {
    const Wells wells = read(header + rows);
    std::vector<std::vector<double>> weights;
    for (const LoggedBed& bed : beds_of_well(wells.wells.front()))
      weights.push_back(bed.soft == not_logged ? std::vector<double>() : wells.soft[bed.soft].weights);
    return weights;
  }

  const std::string header = "well,x,y,z_top,z_base,facies,confidence\n";
  using Weights = std::vector<std::vector<double>>;
};

TEST_F(SoftRows, WeighTheNamedFaciesByTheirConfidenceOrTheStudys) {
  spec.confidence = 0.5;
  spec.rename = {{"SG", "sand|gravel"}, {"G", "gravel"}};
  EXPECT_EQ(weights_in("A,1,1,9,8,sand,\nA,1,1,8,7,sand,1\nA,1,1,7,6,clay,\"0,75\"\nA,1,1,6,5,G | Clay,1\n"
                       "A,1,1,5,4,SG,0.75\nA,1,1,4,3,clay|clay,1\n"),
            (Weights{{0.5, 0.25, 0.25}, {}, {0.125, 0.75, 0.125}, {0, 0.5, 0.5}, {0.375, 0.25, 0.375}, {}}));
  EXPECT_EQ(warnings(), "");
}

TEST_F(SoftRows, AreNotCutAtTheBarOfANameOrADescription) {
  names.facies.back() = "sand|clay";
  EXPECT_EQ(tell(header + "A,1,1,9,8,sand|clay,\n"), "A (1, 1): sand|clay 9 to 8");
  spec.keywords = {{"sand", {"sand"}}, {"clay", {"clay"}}};
  EXPECT_EQ(weights_in("A,1,1,9,8,fine sand | some clay,\nA,1,1,8,7,clay|sand,\n"), (Weights{{}, {0.5, 0.5, 0}}));
}

TEST_F(SoftRows, NameTheLineOfWhatIsWrong) {
  const std::string good = header + "A,1,1,9,8,sand,0.9\n";
  for (const std::string value : {"0", "-0.2", "1.01", "80", "high"})
    EXPECT_THAT(refused(fmt::format("{}A,1,1,8,7,clay,{}", good, value)),
                HasSubstr(fmt::format("logs:3: well A: confidence '{}' is no", value)));
  EXPECT_THAT(refused(good + "A,1,1,8,7,clay|gravl,"),
              HasSubstr("logs:3: well A: unknown facies 'gravl' in 'clay|gravl'; did you mean 'gravel'?"));
  EXPECT_THAT(refused(good + "A,1,1,8,7,clay|,"), HasSubstr("logs:3: well A: unknown facies 'clay|'"));
  EXPECT_THAT(refused(good + "A,1,1,9,8,sand,0.5"), HasSubstr("sand of confidence 0.5 from z 9 to 8"));
  read(good + "A,1,1,8,7,clay,0.333\nA,1,1,7,6,clay,0.2\nA,1,1,6,5,clay|sand,0.5\n");
  EXPECT_THAT(warnings(), HasSubstr("below 1/3 for each facies named in 2 rows (logs:4"));
}

TEST_F(SoftRows, AreHardIfTheStudyIgnoresTheColumn) {
  const std::string rows = "A,1,1,9,8,sand,high\nA,1,1,8,7,clay,0.5\n";
  EXPECT_THAT(refused(header + rows), HasSubstr("wells.columns: {confidence: null} ignores the column"));
  spec.columns = {{"confidence", ""}};
  EXPECT_EQ(weights_in(rows), Weights(2));
}

TEST_F(SoftRows, AllCountInACellThatTheyShareUnlessTheyContradictEachOther) {
  const Wells wells = read(header +
                           "A,5,5,3,0,sand,0.9\nB,6,5,3,2,clay,0.8\nB,6,5,2,1,clay,\nB,6,5,1,0,clay|gravel,\n"
                           "C,7,5,2,1,sand|gravel,\nD,15,5,1,0,sand|clay,\n");
  const WellCells cells = find_well_cells(wells, Frame(Grid{{2, 1, 3}, {}, {10, 10, 1}}), log);
  const auto who = [&](const std::vector<LoggedCell>& list) {
    std::string text;
    for (const LoggedCell& cell : list) text += fmt::format("{}{} ", wells.wells[cell.well].name, cell.k);
    return text;
  };
  EXPECT_EQ(who(cells.logged), "A0 B1 A2 ");
  EXPECT_EQ(who(cells.soft), "A0 B0 A1 A2 B2 D0 ");
  EXPECT_THAT(warnings(), AllOf(HasSubstr("disagree in 1 cell"), HasSubstr("B over C")));
}

}  // namespace
}  // namespace cyclothem
