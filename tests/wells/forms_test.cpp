// The ways in which a table places its rows, and what in it is not data.
#include "wells/heading.hpp"
#include "wells/reader.hpp"
#include "wells/sites.hpp"

namespace cyclothem {
namespace {

using Forms = ReadsWells;

TEST_F(Forms, AllGiveTheSameBedsWithoutAWarning) {
  for (const char* text :
       {"well,x,y,elevation,top,total_depth,facies\nA,10,20,9,2,5,clay\nA,10,20,9,0,5,sand\n",
        "well,x,y,elevation,z_top,TD,facies\nA,10,20,9,9,5,sand\nA,10,20,9,7,,clay\n",
        "well,x,y,z_top,facies\nA,10,20,9,sand\nA,10,20,7,clay\nA,10,20,4,\n",
        "well,x,y,elevation,top,thickness,facies\nA,10,20,9,0,2,sand\nA,10,20,9,2,3,clay\n",
        "well,x,y,z_top,thickness,facies\nA,10,20,9,2,sand\nA,10,20,7,3,clay\n",
        "well,x,y,elevation,depth to,facies\nA,10,20,9,5,clay\nA,10,20,9,2,sand\n",
        "well,x,y,elevation,depth,bottom,facies\nA,10,20,9,0,2,sand\nA,10,20,9,2,5,clay\n",
        "well,x,y,z,from,to,facies\nA,１０,20,9,0,2,sand\nA,10,20,9,2,５．０,clay\nTotal,,,,2,7,\n",
        "well,x,y,z,from,to,facies\nA,10,20,9,0,2,sand\nA,10,20,9,2,5,clay\n",
        "well,x,y,elevation,top,base,facies\nA,10,20,9,0,2,sand\nA,,,,2,5,clay\n",
        "well,x,y,z_top,z_base,rl,top,base,description\nA,10,20,,,9,0,2,sand\nA,10,20,,,9,2,5,clay\n",
        "well,x,y,kb,top,base,top_tvd,base_tvd,facies\nA,10,20,9,0,3,0,2,sand\nA,10,20,9,3,8,2,5,clay\n"}) {
    EXPECT_EQ(tell(text), well_a) << text;
    EXPECT_EQ(warnings(), "") << text;
  }
}

TEST_F(Forms, TheLastTopReachesTheTotalDepthAmongTheCollarsOrStaysOpen) {
  const std::string tops = "hole,top,facies\nA,0,sand\nA,2,clay\n";
  collars = TextFile{"collars", "hole,x,y,z,depth\nA,10,20,9,5\n"};
  EXPECT_EQ(tell(tops), well_a);
  collars = TextFile{"collars", "hole,x,y,z\nA,10,20,9\n"};
  EXPECT_EQ(tell(tops), "A (10, 20): sand 9 to 7, clay 7 to 7");
  EXPECT_THAT(warnings(), HasSubstr("first cell only"));
  EXPECT_THAT(refused(tops + "A,2,gravel\n"), HasSubstr("overlaps"));
  EXPECT_THAT(refused("hole,top,facies\nA,9,sand\nA,7,clay\n"), HasSubstr("z_top"));
}

TEST_F(Forms, SamplesThatLookLikeTopsGetAWarning) {
  const std::string text =
      "well,x,y,elevation,depth,facies\nA,10,20,9,0,sand\nA,10,20,9,2,clay\nA,10,20,9,2.5,sand\nA,10,20,9,6,clay\n";
  read(text);
  EXPECT_THAT(warnings(), HasSubstr("{top: 'depth'}"));
  spec.columns = {{"depth", "depth"}};
  read(text);
  EXPECT_EQ(warnings(), "");
}

TEST_F(Forms, BasesUnderAnUnknownHeadingAreNotPassedOver) {
  EXPECT_THAT(
      refused("well,x,y,elevation,top,fin,facies\nA,10,20,9,0,2,sand\nA,10,20,9,2,5,clay\nA,10,20,9,5,9,sand\n"),
      HasSubstr("wells.columns: {top: 'top', base: 'fin'}"));
}

TEST_F(Forms, HeadingsInAnotherLanguageGetTheLineToWrite) {
  const std::string text =
      "Schichten\nBohrung;Rechtswert;Hochwert;Höhe;von;bis;Bodenart\nA;10;20;9;0;2;sand\nA;10;20;9;2;5;clay\n";
  EXPECT_THAT(refused(text),
              AllOf(HasSubstr("logs:2:"), HasSubstr("columns: {well: Bohrung, x: Rechtswert, y: Hochwert, top: "
                                                    "von, base: bis, elevation: Höhe, facies: Bodenart}")));
  EXPECT_THAT(refused("well,x,y,elevation,od,do,facies\nA,10,20,9,0,2,sand\nA,10,20,9,2,5,clay\n"),
              AllOf(HasSubstr("'x' as x"), HasSubstr("{top: NAME, base: NAME}")));
}

TEST_F(Forms, AnElevationThatFallsWithTheDepthsIsTheRowsOwn) {
  for (const auto& [first, second] : {std::pair(9.0, 7.0), {8.0, 5.5}, {7.0, 4.0}}) {
    const Wells wells = read(by_depth + fmt::format("A,10,20,{},0,2,sand\nA,10,20,{},2,5,clay\nB,30,20,{},0,2,clay\n",
                                                    first, second, first));
    EXPECT_EQ(told(wells), well_a + "; B (30, 20): clay 9 to 7");
    EXPECT_EQ(wells.wells[0].collar, (Point{10, 20, 9}));
  }
  EXPECT_EQ(warnings(), "");
  EXPECT_EQ(tell(by_depth + "A,10,20,8,0,2,sand\nA,10,20,6,2,4,clay\n"), "A (10, 20): sand 9 to 7, clay 7 to 5");
  EXPECT_THAT(warnings(), HasSubstr("at its middle"));
  EXPECT_THAT(refused(by_depth + "A,10,20,9,0,2,sand\nA,10,20,12,2,5,clay\n"),
              HasSubstr("well A: the elevation runs from 9 to 12"));
}

TEST_F(Forms, AVerticalDepthPlacesASample) {
  const std::string expected = "A (10, 20): sand 9 to 7, clay 7 to 5";
  EXPECT_EQ(tell("well,x,y,kb,md,tvd,facies\nA,10,20,9,2,1,sand\nA,10,20,9,6,3,clay\n"), expected);
  EXPECT_EQ(tell("well,x,y,md,tvdss,facies\nA,10,20,2,-8,sand\nA,10,20,6,-6,clay\n"), expected);
  EXPECT_EQ(tell("well,x,y,md,tvdss,facies\nA,10,20,2,-6,sand\nA,10,20,6,-8,clay\n"),
            "A (10, 20): sand -5 to -7, clay -7 to -9");
  EXPECT_EQ(tell("well,x,y,z,depth,facies\nA,10,20,9,1,sand\nA,10,20,9,3,clay\n"), expected);
}

TEST_F(Forms, WhatHasNoPlaceIsLeftOutWithAWarning) {
  const std::string sound = by_depth + "A,612010,20,9,0,2,sand\n";
  for (const char* row :
       {"B,612030,20,-9999,0,2,clay", "B,-9999,-9999,9,0,2,clay", "B,0,0,9,0,2,clay", "B,,,9,0,2,clay",
        "B,612030,20,NA,0,2,clay", "B,612030,20,9,,,clay", "B,612030,20,9,0,-999,clay"}) {
    EXPECT_EQ(tell(sound + row), "A (612010, 20): sand 9 to 7") << row;
    EXPECT_THAT(warnings(), testing::ContainsRegex("\\(B\\)|well B")) << row;
  }
  EXPECT_EQ(tell(by_depth + "A,300,0,9,0,2,sand\nB,0,0,9,0,2,clay\n"),
            "A (300, 0): sand 9 to 7; B (0, 0): clay 9 to 7");
  EXPECT_THAT(refused(by_depth + "B,1,1,-9999,0,2,clay"),
              AllOf(HasSubstr("no log is left"), HasSubstr("marks no data")));
}

TEST_F(Forms, ACollarMayBeBadUntilALogNeedsItAndAloneItTellsTheGround) {
  collars = TextFile{"collars", "well,x,y,elevation\nA,10,20,9.5\nB,1,1,not levelled\nC,1,1,3\nC,2,2,3\nD,5,6,7\n"};
  const std::string logs = "well,top,base,facies\nA,0.5,2.5,sand\nA,2.5,5.5,clay\n";
  const Wells wells = read(logs);
  EXPECT_EQ(told(wells), well_a);
  ASSERT_EQ(wells.wells.size(), 2);
  EXPECT_EQ(wells.count_logs(), 1);
  EXPECT_EQ(wells.wells[0].collar, (Point{10, 20, 9.5}));
  EXPECT_EQ(wells.wells[1].collar, (Point{5, 6, 7}));
  EXPECT_THAT(refused(logs + "B,0,1,sand\n"), HasSubstr("collars:3: well B: elevation is 'not levelled'"));
  EXPECT_THAT(refused(logs + "C,0,1,sand\n"), HasSubstr("(2, 2, 3) differs from an earlier one at (1, 1, 3)"));
}

TEST_F(Forms, OneNameAtTwoSitesIsTwoWells) {
  EXPECT_EQ(tell(by_depth + "A,10,20,9,0,2,sand\nA,5010,20,30,0,3,clay\n"),
            "A (10, 20) (10, 20): sand 9 to 7; A (5010, 20) (5010, 20): clay 30 to 27");
  EXPECT_THAT(warnings(), HasSubstr("A at (10, 20) and (5010, 20)"));
}

TEST_F(Forms, RowsWithoutANameGoOnOnlyWhereTheirDepthsDo) {
  EXPECT_EQ(tell(by_depth + "A,10,20,9,0,2,sand\n,,,,2,5,clay\n"), well_a);
  EXPECT_THAT(warnings(), HasSubstr("without a name"));
  EXPECT_THAT(refused(by_depth + "A,10,20,9,0,2,sand\n,,,,0,5,clay\n"), HasSubstr("logs:3: the well's name is empty"));
}

TEST_F(Forms, FeetAreAnErrorUntilTheFactorIsSet) {
  for (const char* heading :
       {"From_ft_bgs", "from (feet below ground)", "FromFt", "FROMFT", "From in feet", "ft_from", "from [depth, ft]"})
    EXPECT_EQ(split_heading(heading).name + " " + split_heading(heading).unit, "from ft") << heading;
  EXPECT_EQ(split_heading("Shaft").unit, "");
  const std::string text =
      "well,x,y,elevation,top,base,facies,units\nA,10,20,18,0,4,sand,Feet\nA,10,20,18,4,10,clay,ft\n";
  EXPECT_THAT(refused(text), HasSubstr("set wells.z_factor to 0.3048"));
  spec.z_factor = 0.5;
  EXPECT_EQ(tell(text), well_a);
  EXPECT_THAT(refused(replaced(text, "Feet", "m")), HasSubstr("one unit"));
}

TEST_F(Forms, DegreesAreNoticedUnderAnyHeading) {
  EXPECT_THAT(refused(replaced(by_depth, "x,y", "lon,lat") + "A,147.25,-19.74,9,0,2,sand\n"),
              HasSubstr("crs: EPSG:32755"));
  read(by_depth + "A,147.248611,-19.743611,9,0,2,sand\nB,147.267118,-19.512192,9,0,2,sand\n");
  EXPECT_THAT(warnings(), HasSubstr("look like longitude and latitude"));
  EXPECT_FALSE(look_like_degrees(std::vector<Point>{{30.25, 26.5, 0}, {90.125, 70.75, 0}}));
  EXPECT_FALSE(look_like_degrees(std::vector<Point>{{0.1234, 0.5678, 0}, {1.9876, 0.4321, 0}}));
  for (const char* text : {"-3:10:30", "3°10'30\"W", "3 deg 10 min 30 sec S", "W 3 10,5", "3.175w"})
    EXPECT_NEAR(parse_degrees(text).value_or(0), -3.175, 1e-12) << text;
  EXPECT_EQ(parse_degrees("3 70 0"), std::nullopt);
  EXPECT_EQ(parse_degrees("unknown"), std::nullopt);
}

}  // namespace
}  // namespace cyclothem
