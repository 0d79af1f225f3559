#include "wells/logged_cells.hpp"
#include "wells/reader.hpp"
#include "wells/well_path.hpp"

namespace cyclothem {
namespace {

using Paths = ReadsWells;

auto is_near(const Point& point, double tolerance = 1e-9) {
  return testing::Pointwise(testing::DoubleNear(tolerance), point);
}

TEST(WellPath, IsExactOnACircleAndStraightPastIt) {
  const double radius = 100;  // From vertical to level, toward the east.
  const double quarter = radius * pi / 2;
  const WellPath path({{0, direction_of(0, 0)}, {quarter / 3, direction_of(30, 90)}, {quarter, direction_of(90, 90)}});
  for (const double turn : {0.0, 0.2, pi / 6, 1.0, pi / 2})
    EXPECT_THAT(path.offset(radius * turn), is_near({radius * (1 - std::cos(turn)), 0, -radius * std::sin(turn)}));
  EXPECT_THAT(path.offset(quarter + 7), is_near({107, 0, -100}));
  double before = 0;
  for (const double depth : path.bends_between(0, quarter + 7))
    EXPECT_LE(square(depth - std::exchange(before, depth)) / (8 * radius), 0.005);
  EXPECT_DOUBLE_EQ(before, quarter);
}

/// The textbook's form: the mean of the two directions, times the ratio factor (2/β) tan(β/2).
TEST(WellPath, AgreesWithTheRatioFactor) {
  const Point one = direction_of(15, 20);
  const Point two = direction_of(25, 45);
  const double angle = std::acos(one[0] * two[0] + one[1] * two[1] + one[2] * two[2]);
  const Point end = WellPath({{0, one}, {100, two}}).offset(100);
  for (int axis = 0; axis < 3; ++axis)
    EXPECT_NEAR(end[axis], 50 * (one[axis] + two[axis]) * 2 / angle * std::tan(angle / 2), 1e-9);
}

TEST_F(Paths, ADipOfEitherSignIsDownwardUnlessTheFileHasBoth) {
  const std::string logs = "well,top,base,facies\nA,0,10,sand\n";
  const double aside = 10 * std::cos(pi / 6);
  for (const auto& [dips, z] :
       {std::pair("30,90\nB,1,1,1,90,", 4.0), {"-30,90\nB,1,1,1,-90,", 4.0}, {"30,90\nB,1,1,1,-90,", 14.0}}) {
    collars = TextFile{"collars", std::string("well,x,y,z,dip,azimuth\nA,10,20,9,") + dips};
    EXPECT_THAT(beds_of_well(read(logs).wells[0]).back().base, is_near({10 + aside, 20, z})) << dips;
  }
  collars = TextFile{"collars", "well,x,y,z,dip,azimuth\nA,10,20,9,0,0\n"};
  EXPECT_THAT(beds_of_well(read(logs).wells[0]).back().base, is_near({10, 20, -1}));
  EXPECT_THAT(warnings(), HasSubstr("a dip of 0"));
  collars = TextFile{"collars", "well,x,y,z,dip,azimuth\nA,10,20,9,60,\n"};
  EXPECT_THAT(refused(logs), HasSubstr("collars:2: well A: the hole is not vertical, so it needs an azimuth"));
}

TEST_F(Paths, DirectionsAmongTheLogsAreTheHolesOnlyIfTheyCanBe) {
  const std::string text =
      "well,x,y,elevation,top,base,facies,dip,azimuth\nA,10,20,9,0,4,sand,30,0\nA,10,20,9,4,10,clay,30,0\n";
  EXPECT_EQ(tell(text), well_a);
  EXPECT_EQ(tell(replaced(text, "clay,30", "clay,12")), "A (10, 20): sand 9 to 5, clay 5 to -1");
  EXPECT_THAT(warnings(), HasSubstr("bedding"));
}

TEST_F(Paths, ASurveyCarriesIntervalsTopsAndSamples) {
  surveys = TextFile{"surveys", "well,md,azimuth,inclination\nA,0,180,60\nZ,0,x,x\n"};
  const Point end{10, 20 - 10 * std::sin(pi / 3), 4};
  for (const std::string& text :
       {by_depth + "A,10,20,9,0,4,sand\nA,10,20,9,4,10,clay\n",
        std::string("well,x,y,elevation,top,td,facies\nA,10,20,9,0,10,sand\nA,10,20,9,4,10,clay\n"),
        std::string("well,x,y,elevation,depth,facies\nA,10,20,9,1,sand\nA,10,20,9,3,sand\nA,10,20,9,5,"
                    "clay\nA,10,20,9,7,clay\nA,10,20,9,9,clay\n")}) {
    const Wells wells = read(text);
    EXPECT_EQ(told(wells), well_a) << text;
    EXPECT_THAT(beds_of_well(wells.wells[0]).back().base, is_near(end));
    EXPECT_THAT(warnings(), HasSubstr("(Z) has a survey but no log"));
  }
}

TEST_F(Paths, FaultsOfASurveyAreNamed) {
  const auto refused_with = [&](const std::string& rows) {
    surveys = TextFile{"surveys", "well,depth,azimuth,inclination\n" + rows};
    return refused(by_depth + "A,10,20,9,0,4,sand\n");
  };
  EXPECT_THAT(refused_with("A,0,10,-60\n"), HasSubstr("{dip: 'inclination'}"));
  EXPECT_THAT(refused_with("A,2,10,5\nA,2,10,9\n"), HasSubstr("two directions at the depth 2"));
  EXPECT_THAT(refused_with("A,0,0,0\nA,2,0,180\n"), HasSubstr("turns right round"));
  EXPECT_THAT(refused_with("A,,10,5\n"), HasSubstr("surveys:2: well A: a station needs a depth"));
}

TEST_F(Paths, ALevelHoleConditionsEachColumnThatItCrosses) {
  surveys = TextFile{"surveys", "well,depth,azimuth,dip\nA,0,90,0\n"};
  const Wells wells = read(by_depth + "A,0,5,2.2,0,20,sand\nA,0,5,2.2,20,40,clay\n");
  std::string row;
  for (const LoggedCell& cell : find_logged_cells(wells, Frame({{4, 1, 4}, {0, 0, 0}, {10, 10, 1}}), log))
    row += fmt::format("{}{} ", names.facies[cell.label.facies], cell.k);
  EXPECT_EQ(row, "sand2 sand2 clay2 clay2 ");
}

TEST_F(Paths, AnOpenBedHasTheFirstCellWhoseCentreIsBelowItsTop) {
  for (const auto& [top, level] : {std::pair(3.0, 2), {2.6, 2}, {2.4, 1}}) {
    const Wells wells = read(fmt::format("well,x,y,z_top,facies\nA,5,5,4,sand\nA,5,5,{},clay\n", top));
    const LoggedCell lowest = find_logged_cells(wells, Frame({{1, 1, 4}, {0, 0, 0}, {10, 10, 1}}), log).front();
    EXPECT_EQ(lowest.k, level);
    EXPECT_EQ(lowest.label.facies, 1);
  }
}

TEST_F(Paths, WellsTurnOntoTheGrid) {
  Wells wells = read(by_depth + "A,95,225,4,0,1,sand\n");
  const Grid grid{{3, 1, 4}, {100, 200, 0}, {10, 10, 1}, 90};  // Its x runs north, and its y west.
  wells.turn_onto(grid);
  EXPECT_EQ(find_logged_cells(wells, Frame(grid), log).front().column, (Column{2, 0}));
  EXPECT_THAT(grid.world_centre({2, 0}), is_near({95, 225, 0}));
}

}  // namespace
}  // namespace cyclothem
