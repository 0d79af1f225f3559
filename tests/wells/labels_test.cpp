#include "wells/labels.hpp"

#include "wells/reader.hpp"

namespace cyclothem {
namespace {

using Labels = ReadsWells;

TEST_F(Labels, CodesThatDifferByCaseStayApartWhereTheStudyHasBoth) {
  const std::string text = by_depth + "A,10,20,9,0,2,gS\nA,10,20,9,2,5,Gs\n";
  spec.rename = {{"gS", "sand"}, {"Gs", "clay"}};
  EXPECT_EQ(tell(text), well_a);
  EXPECT_THAT(refused(replaced(text, "Gs", "GS")), HasSubstr("unknown facies 'GS'"));
  EXPECT_EQ(warnings(), "");
  spec.rename = {{"gS", "sand"}};
  EXPECT_EQ(tell(text), "A (10, 20): sand 9 to 4");
  EXPECT_THAT(warnings(), HasSubstr("differ by case alone"));
  spec.rename = {};
  names.facies = {"Gs", "gS"};
  EXPECT_EQ(tell(text), "A (10, 20): gS 9 to 7, Gs 7 to 4");
}

TEST_F(Labels, MarksForMissingAreNotLoggedUnlessTheyAreFacies) {
  const std::string text = by_depth + "A,10,20,9,0,2,sand\nA,10,20,9,2,5,clay\nA,10,20,9,5,6,";
  for (const char* mark : {"NA", "NaN", "#N/A", "NULL", "-", "n/a"}) EXPECT_EQ(tell(text + mark), well_a) << mark;
  names.facies.emplace_back("NA");
  EXPECT_EQ(tell(text + "NA"), well_a + ", NA 4 to 3");
}

TEST_F(Labels, KeywordsMatchWholeWordsAndCapitalsWin) {
  spec.keywords = {{"clay", {"clay", "clays", "argile"}}, {"sand", {"sand", "grès"}}, {"gravel", {"sand and gravel"}}};
  const Keywords keywords(spec);
  for (const auto& [description, facies] :
       std::vector<std::pair<std::string, std::string>>{{"Firm sandy CLAY", "clay"},
                                                        {"sand partings in stiff CLAY", "clay"},
                                                        {"SAND AND CLAY", "sand"},
                                                        {"Clays, with sand", "clay"},
                                                        {"clayey sand.", "sand"},
                                                        {"Sand and  gravel", "gravel"},
                                                        {"sand and", "sand"},
                                                        {"argile sur GRÈS", "sand"},
                                                        {"sandstone", ""},
                                                        {"grèseux", ""},
                                                        {"", ""}})
    EXPECT_EQ(keywords.facies_of(description).value_or(""), facies) << description;
}

TEST_F(Labels, KeywordsComeAfterRenameAndTheRestIsListed) {
  const std::string text = by_depth +
                           "A,10,20,9,0,2,clay-bound grit\nA,10,20,9,2,5,Blue CLAY\nA,10,20,9,5,6,void\n"
                           "A,10,20,9,6,7,core was lost\nA,10,20,9,7,8,core was lost\n";
  EXPECT_THAT(refused(text), HasSubstr("wells.keywords"));
  spec.keywords = {{"clay", {"clay"}}};
  spec.rename = {{"clay-bound grit", "sand"}};
  EXPECT_EQ(tell(text), well_a);
  EXPECT_THAT(warnings(), AllOf(HasSubstr("3 of 5 rows"), HasSubstr("'core was lost' (2), 'void' (1)")));
}

TEST_F(Labels, ADraftKeepsCodesApartWhoseCaseHasAMeaning) {
  const Scratch scratch;
  std::string text = by_depth;
  for (const char* code : {"Clay", "CLAY", "clay", "clay", "gS", "gS", "Gs", "NA", "NA", "NA", "NA", "NA"})
    text += fmt::format("A,10,20,9,0,2,{}\n", code);
  spec.files = {write_file(scratch / "logs.csv", text)};
  EXPECT_THAT(logged_names(spec, Role::facies), ElementsAre("clay", "gS", "Gs"));
}

}  // namespace
}  // namespace cyclothem
