#include <fmt/format.h>

#include "support/scratch.hpp"
#include "wells/logged_cells.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {
namespace {

/// Reads synthetic logs onto 4 x 1 x 6 cells of 10 x 10 x 1, and draws each column from the bottom up.
struct Logs : testing::Test {
  std::string draw(const std::vector<std::string>& texts) {
    std::vector<TextFile> files;
    files.reserve(texts.size());
    for (const std::string& text : texts) files.push_back(decode_text(fmt::format("w{}.csv", files.size() + 1), text));
    const Wells wells = parse_wells(files, collars, spec, names, log);
    std::string picture = "...... ...... ...... ......";
    for (const LoggedCell& cell : find_logged_cells(wells, Frame({{4, 1, 6}, {1000, 2000, 4}, {10, 10, 1}}), log)) {
      picture[cell.column.i * 7 + cell.k] = (cell.label.overprint > 0 ? "SCG" : "scg")[cell.label.facies];
    }
    return picture;
  }
  std::string draw_one(const std::string& text) { return draw({text}); }
  std::string refused(const std::string& text) {
    return refusal([&] { draw_one(text); });
  }

  const std::string header = "well,x,y,z_top,z_base,facies\n";
  const std::string plain =
      header + "A,1005,2005,10,8,sand\nA,1005,2005,8,7,clay\nA,1005,2005,6,4,grès\nB,1025,2005,9,7,clay\n";
  const std::string expected = "gg.css ...... ...cc. ......";
  WellsSpec spec;
  Vocabulary names{{"sand", "clay", "grès"}, {}};
  std::optional<TextFile> collars;
  Log log;
};

TEST_F(Logs, SavedInAnyWayGiveTheSameCells) {
  for (const std::string& text : std::vector<std::string>{
           plain, "Core logs, 2024,,,\n\n" + replaced(plain, "\nB", "\n,,,,,\nB"),
           "sep=;\n" + replaced(replaced(plain, ",", ";"), "1005", "1.005,0"), replaced(plain, ",", " \t"),
           replaced(plain, ",", "   "), replaced(replaced(plain, "grès", " GR\xc8S "), "\n", "\r\n"),
           replaced(plain, header, "Hole ID,Easting (m),Northing [m],Z_Top_m,Z Base,Lithology\n"),
           replaced(plain, header, header + ",m,m,m,m,\n"), replaced(plain, header, header + ",-,-,-,-,\n"),
           plain + "# B,1025,2005,7,4,sand\n", plain + plain,
           plain + "a,1005,2005,9,8,sand\nA,1005,2005,7,6,\nA,1005,2005,5,5,clay\n",
           "facies,note,z_base,z_top,y,x\nclay,\"a, "
           "b\",7,9,2005,1025\ngrès,,4,6,2005,1005\nclay,,7,8,2005,1005\nsand,,8,10,2005,1005\n",
           "well,x,y,from,to,facies,elevation\nA,1005,2005,0.1,2.1,sand,10.1\nA,1005,2005,2.1,3.1,clay,10.1\nA,1005,"
           "2005,4.1,6.1,grès,10.1\nB,1025,2005,0,2,clay,9\n"}) {
    EXPECT_EQ(draw_one(text), expected) << text;
  }
  EXPECT_THAT(log.warnings(), IsEmpty());
}

TEST_F(Logs, ComeFromSeveralFilesWithCollarsColumnsAndCodes) {
  collars = TextFile{"collars.csv", "bh_ID,bh_x,bh_y,bh_z\nA,1005,2005,10\nB,1025,2005,12\n"};
  spec.columns = {{"facies", "Code"}};
  spec.rename = {{"1", "sand"}, {"argile", "clay"}, {"-9", ""}};
  EXPECT_EQ(
      draw({"well,top,base,code\nA,0,2,1.0\nA,2,3,Argile\nA,3,4,-9\nA,4,6,grès\n", "hole;from;to;code\nb;3;5;clay\n"}),
      expected);
  EXPECT_THAT(refused("well,top,base,code\nC,0,2,1\n"), HasSubstr("w1.csv:2: well C is not in collars.csv"));
}

TEST_F(Logs, ACentreOnAContactTakesTheFaciesAbove) {
  EXPECT_EQ(draw_one(header + "A,1005,2005,8.5,6.5,sand\nA,1005,2005,6.5,4.5,clay\n").substr(0, 6), "ccss..");
}

TEST_F(Logs, SamplesReachHalfwayToTheirNeighbours) {
  EXPECT_EQ(draw_one("x,y,z,facies\n1005,2005,5,clay\n1005,2005,9,sand\n1005,2005,7,\n1035,2005,6.9,grès\n"),
            "cc..ss ...... ...... ..g...");
}

TEST_F(Logs, ADeviatedWellFollowsItsPathAlsoWhereItClimbs) {
  EXPECT_EQ(draw_one("well,x,y,z,facies\nD,1036,2005,6.2,grès\nD,1003,2005,9.5,sand\nD,1026,2005,5.8,clay\nD,1006,2005,"
                     "7.5,sand\nD,1016,2005,6.1,clay\n"),
            "...sss ..c... .c.... ..g...");
}

TEST_F(Logs, InGslibLasAndRms) {
  spec.rename = {{"1", "sand"}, {"2", "clay"}, {"Shale", "clay"}};
  const std::string las =
      "# note\n~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nNULL. -999.25 :\nWELL. A 1 : WELL\nX.m 1005 :\nY.m 2005 :\n"
      "~Parameter\nEKB.M 10 :\n~Curve\nDEPT.M : DEPTH\nFACIES. :\n~A\n0.5 1.000\n1.5 -999.2500\n2.5 2\n";
  for (const std::string& text :
       std::vector<std::string>{las, replaced(replaced(las, "WRAP. NO", "WRAP. YES"), "0.5 1.000", "0.5\n 1.000"),
                                "1.0\nUndefined\nA 1005 2005\n2\nFacies DISC 1 Channel 5 Shale\nPoro UNK lin\n1005 "
                                "2005 -9.5 1 0.2\n1005 2005 -8.5 -999 0.2\n1005 2005 -7.5 5 0.1\n"}) {
    EXPECT_EQ(draw_one(text).substr(0, 6), "...c.s") << text;
  }
  spec.rename["-9"] = "";
  EXPECT_EQ(
      draw_one("Logs\n4\nEast\nNorth\nElevation\nFacies Code\n1005 2005 9.5 1\n1005 2005 8.5 -9\n1005 2005 7.5 2\n")
          .substr(0, 6),
      "...c.s");
}

TEST_F(Logs, DiagenesisIsReadOnlyForAModelThatHasIt) {
  const std::string text =
      "well,x,y,z_top,z_base,facies,diagenesis\nA,1005,2005,6,5,sand,crust\nA,1005,2005,5,4,sand,None\n";
  EXPECT_EQ(draw_one(text).substr(0, 2), "ss");
  names.overprints = {"none", "crust"};
  EXPECT_EQ(draw_one(text).substr(0, 2), "sS");
  EXPECT_THAT(refused(replaced(text, "crust", "crusty")),
              HasSubstr("unknown diagenesis 'crusty'; did you mean 'crust'?"));
}

TEST_F(Logs, AllBadRowsAreListedAtOnce) {
  EXPECT_THAT(
      refused(plain + "B,1025,2005,six,6,clay\nB,1025,2005,6,5,snad\nB,1025,2005,4,4.5,clay\nA,1005,2005,9,7.5,grès\n"),
      AllOf(HasSubstr("w1.csv:6: well B: z_top is 'six', not a number"),
            HasSubstr("w1.csv:7: well B: unknown facies 'snad'; did you mean 'sand'?"),
            HasSubstr("w1.csv:8: well B: z_top 4 lies below z_base 4.5"),
            HasSubstr("w1.csv:9: well A: grès from z 9 to 7.5 overlaps sand from z 10 to 8 (line 2)")));
  std::string many = header;
  for (int n = 0; n < 100; ++n) many += "A,x,2005,6,5,sand\n";
  EXPECT_THAT(refused(many), AllOf(HasSubstr("100 problems"), HasSubstr("and 60 more")));
}

TEST_F(Logs, OverlapsCanBeSkipped) {
  spec.skip_overlaps = true;
  EXPECT_EQ(draw_one(plain + "A,1005,2005,9,7,clay\n").substr(0, 6), "gg.c.s");
  EXPECT_THAT(log.warnings(), ElementsAre(HasSubstr("overlap")));
}

TEST_F(Logs, ASampleThatContradictsAnIntervalIsAnOverlap) {
  const std::vector<std::string> files = {plain, "well,x,y,z,facies\nA,1005,2005,8.5,clay\n"};
  EXPECT_THAT(refusal([&] { draw(files); }), AllOf(HasSubstr("well A"), HasSubstr("overlaps")));
}

TEST_F(Logs, ANameMayBeginWithANumberSign) {
  EXPECT_EQ(draw_one(replaced(plain, "\nB", "\n#12")), expected);
  EXPECT_THAT(log.warnings(), ElementsAre(HasSubstr("#12")));
}

TEST_F(Logs, AChosenColumnChoosesTheForm) {
  spec.columns = {{"top", "up"}, {"base", "down"}};
  EXPECT_EQ(draw_one("well,x,y,z_top,z_base,up,down,elevation,facies\nA,1005,2005,6,4,0,2,10,sand\n").substr(0, 6),
            "....ss");
}

TEST_F(Logs, WhatIsAmbiguousIsNamed) {
  EXPECT_THAT(refused("well,x,y,top,base,facies\nA,1005,2005,0,2,sand\n"),
              HasSubstr("are depths, but the collars' elevation is not given"));
  EXPECT_THAT(refused(header + "A,1005,2005,0,2,sand\nA,1005,2005,2,5,clay\n"),
              HasSubstr("grow downward, as depths do"));
  EXPECT_THAT(refused("well,x,y,top,base,facies,elevation\nA,1005,2005,0,-2,sand,10\n"),
              HasSubstr("elevations or negative depths"));
  EXPECT_THAT(refused(replaced(plain, "x,y", "Longitude,Latitude")), HasSubstr("degrees"));
  EXPECT_THAT(refused(header + "A,147.2,-19.7,10,8,sand\n"),
              AllOf(HasSubstr("outside"), HasSubstr("x 1000 to 1040"), HasSubstr("degrees")));
  EXPECT_THAT(refused(header + "A,2005,1005,10,8,sand\n"), HasSubstr("swapped"));
  EXPECT_THAT(refused(replaced(plain, "facies", "litho,rock type")),
              HasSubstr("both 'litho' and 'rock type' could be the facies column"));
  EXPECT_THAT(refused(replaced(plain, "z_top,z_base", "z_top (m),z_base (ft)")), HasSubstr("one unit"));
  const std::string feet = "well,x,y,z_top (ft),z_base (ft),facies\nA,1005,2005,32.8,26.2,sand\n";
  EXPECT_THAT(refused(feet), HasSubstr("is in feet; set wells.z_factor to 0.3048"));
  spec.z_factor = 0.3048;
  EXPECT_EQ(draw_one(feet).substr(0, 6), "....ss");
}

TEST_F(Logs, TopsThatFallAreElevationsWithAWarning) {
  EXPECT_EQ(draw_one(replaced(plain, "z_top,z_base", "top,bot")), expected);
  EXPECT_THAT(log.warnings(), ElementsAre(HasSubstr("read as elevations")));
}

TEST_F(Logs, TheNearestWellWinsACellAndTheRestIsReported) {
  EXPECT_EQ(draw_one(plain + "Twin,1007,2005,10,5,clay\nFar,5000,2005,10,5,clay\nDeep,1035,2005,5,-20,sand\n"),
            "ggccss ...... ...cc. s.....");
  EXPECT_THAT(log.warnings(),
              ElementsAre(HasSubstr("wholly outside the grid (Far)"), HasSubstr("partly outside the grid (Deep)"),
                          AllOf(HasSubstr("3 cells"), HasSubstr("A over Twin"))));
}

}  // namespace
}  // namespace cyclothem
