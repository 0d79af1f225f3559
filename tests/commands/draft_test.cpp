// What `init` makes of layered sites, of stray logs and of wrong collars.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "analysis/order.hpp"
#include "commands/init/init.hpp"
#include "commands/project/ground.hpp"
#include "core/special.hpp"
#include "models/hierarchy/spec.hpp"
#include "support/sites.hpp"

namespace cyclothem {
namespace {

/// Fill 1 to 2 m thick follows the ground, and the rock lies level at about 16 m.
std::string hillside_facies(int well, double x, double y, int k) {
  const double depth = (k + 0.5) / 4;
  if (depth > 16) return "";
  if (depth < 1.5 + 0.5 * std::sin(well * 2.4)) return "fill";
  return rolling_hills(x, y) - depth > 16 + 0.5 * std::cos(well * 1.7) ? "till" : "rock";
}

std::unique_ptr<Project> drafted(Case& study) {
  write_file(study.folder / "study.yaml", draft_study({.files = {study.folder / "wells.csv"}}, "", study.log));
  return study.load();
}

/// Of the contacts in two realizations that the logs show one way up only.
double upturned_share(Project& project) {
  const Index facies = std::ssize(project.study.facies);
  const Index columns = project.study.grid.columns();
  Matrix<double> made(facies, facies);
  for_realizations(project, 2, [&](TileValues& values) {
    const std::span<const std::uint8_t> codes = values.codes("facies");
    for (Index n = columns; n < std::ssize(codes); ++n) {
      if (codes[n] != no_facies && codes[n] != codes[n - columns]) ++made(codes[n - columns], codes[n]);
    }
  });
  const Upturned found = find_upturned(count_contacts(project.setting.cells, facies), made);
  return found.lower < 0 ? not_a_number : found.share;
}

TEST(Draft, ALayeredSiteKeepsItsOrderAndEachTopItsOwnForm) {
  Case study("", lattice_of_wells(7, 60, rolling_hills, hillside_facies));
  const auto project = drafted(study);
  EXPECT_THAT(read_file(study.folder / "study.yaml"), HasSubstr("the logs keep one order: fill over till over rock"));
  const std::vector<UnitSpec>& units = project->study.model.as<HierarchySpec>().units;
  EXPECT_NEAR(units[0].top.follow, 0, 0.12);
  EXPECT_NEAR(units[0].top.datum(26), 16, 0.3);
  EXPECT_NEAR(units[1].top.follow, 1, 0.12);
  EXPECT_NEAR(units[1].top.datum(26), 24.5, 0.3);
  EXPECT_EQ(upturned_share(*project), 0);
}

/// Of the columns in one realization of each set, the share for whose log, from the bottom up, `holds` is true.
double share_of_columns(Project& project, const std::function<bool(const std::vector<std::string>&)>& holds) {
  const Index columns = project.study.grid.columns();
  Mean share;
  for_realizations(project, 20, [&](TileValues& values) {
    const std::span<const std::uint8_t> codes = values.codes("facies");
    for (Index column = 0; column < columns; ++column) {
      std::vector<std::string> log;
      for (Index n = column; n < std::ssize(codes); n += columns) {
        if (codes[n] != no_facies) log.push_back(project.setting.names.facies[codes[n]]);
      }
      share.add(holds(log) ? 1 : 0);
    }
  });
  return share.value();
}

// A crust of 1 m lies on the rock, whose depth varies by several times that. Independent tops would cut it out often.
TEST(Draft, AThinLayerThatEveryLogHasIsContinuous) {
  Case study("", lattice_of_wells(7, 60, level_ground, [](int well, double, double, int k) -> std::string {
               const auto cover = static_cast<int>(8 + 32 * RandomStream(3).uniform(well));
               return k == 60 ? "" : k < cover ? "till" : k < cover + 4 ? "crust" : "rock";
             }));
  const auto project = drafted(study);
  EXPECT_GT(project->study.model.as<HierarchySpec>().units[0].top.conform, 0.9);
  EXPECT_GT(share_of_columns(*project, [](const auto& log) { return std::ranges::count(log, "crust") > 0; }), 0.95);
}

TEST(Draft, OneShaftIsHonouredAndBreedsNoOthers) {
  Case study("", lattice_of_wells(7, 60, level_ground, [](int well, double, double, int k) -> std::string {
               const auto fill = well == 24 ? 56 : static_cast<int>(3 + 6 * RandomStream(3).uniform(well));
               return k == 60 ? "" : k < fill ? "fill" : "rock";
             }));
  const auto project = drafted(study);
  EXPECT_NEAR(project->study.model.as<HierarchySpec>().units[0].top.pits, 10, 3);
  EXPECT_LT(share_of_columns(*project, [](const auto& log) { return std::ranges::count(log, "fill") > 24; }), 0.002);
}

// The soil is log-normal from 0.3 to 4 m, and its skew alone would make some columns several times as thick.
TEST(Draft, ASkewedTopSinksNoChimneysFarBelowTheLogs) {
  Case study("", lattice_of_wells(8, 60, level_ground, [](int well, double, double, int k) -> std::string {
               const double soil = std::clamp(4 * std::exp(normal_quantile((well * 27 % 64 + 0.5) / 64)), 1.0, 16.0);
               return k == 80 ? "" : k < soil ? "soil" : "rock";
             }));
  const auto project = drafted(study);
  const auto thicker_than = [](Index cells) {
    return [=](const auto& log) { return std::ranges::count(log, "soil") > cells; };
  };
  ASSERT_EQ(project->study.grid.spacing[2], 0.5);
  EXPECT_GT(share_of_columns(*project, thicker_than(6)), 0.03);
  EXPECT_EQ(share_of_columns(*project, thicker_than(18)), 0);
}

// Most bores stop 1 m into the rock, at about 8 m. Every seventh logs a seam of clay in it, and two go on to 20 m.
TEST(Draft, SeamsInTheWeatheredRockLeaveItABasement) {
  Case study("", lattice_of_wells(7, 60, level_ground, [](int well, double, double, int k) -> std::string {
               const int in_rock = k - 30 - well % 5;
               if (in_rock < 0) return RandomStream(well).uniform(k / 4) < 0.4 ? "clay" : "sand";
               if (well % 7 == 2) return in_rock == 8 ? "" : in_rock == 3 || in_rock == 4 ? "clay" : "rock";
               return in_rock == (well % 25 == 4 ? 46 : 4) ? "" : "rock";
             }));
  const auto project = drafted(study);
  EXPECT_THAT(read_file(study.folder / "study.yaml"), HasSubstr("over rock"));
  const auto deep_sediment = [&](const auto& log) {
    const auto deep = static_cast<Index>(6 / project->study.grid.spacing[2]);
    return std::count(log.begin(), log.begin() + deep, "rock") < deep;
  };
  EXPECT_EQ(share_of_columns(*project, deep_sediment), 0);
}

// 25 wells in one corner find the rock at one depth. Over the site it lies from 2 to 10 m down, with a variance of 5.3.
TEST(Draft, ATightGroupOfWellsDoesNotNarrowATop) {
  std::string wells = lattice_of_wells(5, 100, level_ground, [](int well, double, double, int k) -> std::string {
    return k == 48 ? "" : k < 8 + well * 7 % 25 * 4 / 3 ? "till" : "rock";
  });
  for (int n = 0; n < 25; ++n) {
    wells += fmt::format("G{0},{1},{2},30,24,till\nG{0},{1},{2},24,18,rock\n", n, 90 + n % 5 * 5, 90 + n / 5 * 5);
  }
  Case study("", wells);
  const auto project = drafted(study);
  EXPECT_GT(project->study.model.as<HierarchySpec>().units[0].top.own_variance(), 4.5);
}

// Five of 100 wells reach the rock, which lies 20 to 28 m down. The others, 30 m apart, tell nothing of its roughness.
TEST(Draft, ATopThatFewLogsReachIsNoRougherForTheShallowOnes) {
  Case study("", lattice_of_wells(10, 30, level_ground, [](int well, double, double, int k) -> std::string {
               const std::map<int, int> rock = {{11, 80}, {18, 104}, {54, 96}, {81, 112}, {88, 88}};
               if (!rock.contains(well)) return k < 16 ? "till" : "";
               return k < rock.at(well) ? "till" : k < 120 ? "rock" : "";
             }));
  const auto project = drafted(study);
  const Covariance top = make_covariance(project->study.model.as<HierarchySpec>().units[0].top.covariance);
  EXPECT_GT(covariance_at(top, {30, 0, 0}) / covariance_at(top, {}), 0.8);
}

// Making the realizations checks each logged cell, the stray ones too.
TEST(Draft, ADisorderlyLogIsHonouredAndDoesNotUpturnTheSite) {
  Case study("", lattice_of_wells(7, 60, rolling_hills, [](int well, double x, double y, int k) {
               return well == 17 && k >= 14 && k < 16 ? "fill" : hillside_facies(well, x, y, k);
             }));
  const auto project = drafted(study);
  EXPECT_THAT(read_file(study.folder / "study.yaml"), AllOf(HasSubstr("minor: [fill]"), HasSubstr("again: W17.")));
  EXPECT_LT(upturned_share(*project), 0.05);
}

// The till's own lenses of sand lie at all depths, and the buried fill only from 3 to 4 m, in 5 of 64 wells.
TEST(Draft, AFewBuriedBedsOfTheCoverStayRareAndAtTheirDepths) {
  Case study("", lattice_of_wells(8, 60, level_ground, [](int well, double, double, int k) -> std::string {
               if (k == (well % 8 == 0 ? 80 : 20)) return "";
               if (k < 3 + well % 3 || (well % 15 == 3 && k >= 12 && k < 16)) return "fill";
               return RandomStream(well).uniform(k / 4) < 0.3 ? "sand" : "till";
             }));
  const auto project = drafted(study);
  EXPECT_THAT(read_file(study.folder / "study.yaml"), HasSubstr("minor: [fill]"));
  const auto has_fill = [](Index from, Index to) {
    return [=](const auto& log) { return std::count(log.rbegin() + from, log.rbegin() + to, "fill") > 0; };
  };
  EXPECT_THAT(share_of_columns(*project, has_fill(12, 16)), AllOf(testing::Gt(0.01), testing::Lt(5.0 / 64 / 2)));
  EXPECT_EQ(share_of_columns(*project, has_fill(32, 76)), 0);
}

TEST(Draft, LogsWithNoOrderOrTooFewOfThemGetASimplerModelAndASentence) {
  const auto sentence_for = [](int side, const char* facies) {
    Case study("", lattice_of_wells(side, 60, level_ground, [&](int well, double, double, int k) {
                 return k < 24 ? std::string(1, facies[(k + well) / 4 % 2]) : "";
               }));
    const auto project = drafted(study);
    EXPECT_EQ(project->study.model.type(), "plurigaussian");
    for_realizations(*project, 1, [](TileValues& values) { EXPECT_EQ(std::ranges::min(values.codes("facies")), 0); });
    return read_file(study.folder / "study.yaml");
  };
  EXPECT_THAT(sentence_for(3, "ab"), HasSubstr("keep no one order"));
  EXPECT_THAT(sentence_for(1, "ab"), HasSubstr("So few wells"));
  EXPECT_THAT(sentence_for(3, "aa"), HasSubstr("one facies"));
}

/// So many wells with each log, from the bottom up.
std::vector<LoggedCell> cells_of_logs(const std::vector<std::pair<int, std::vector<int>>>& logs) {
  std::vector<LoggedCell> cells;
  int well = 0;
  for (const auto& [count, log] : logs) {
    for (const int end = well + count; well < end; ++well) {
      for (Index k = 0; k < std::ssize(log); ++k) cells.push_back({{well, 0}, k, {log[k]}, well});
    }
  }
  return cells;
}

TEST(Draft, ALensIsNoUnitEvenWhereTheLogsShowItOneWayUp) {
  const auto cells = cells_of_logs({{4, {0, 1, 2, 3}}, {1, {0, 1, 2, 1, 3}}, {1, {0, 2, 1, 3}}, {54, {0, 1, 3}}});
  EXPECT_THAT(find_units(cells, 4), ElementsAre(ElementsAre(0), ElementsAre(1, 2), ElementsAre(3)));
}

// The lens 2 never touches the soil 1, so it may stand on either side of it in the best order.
TEST(Draft, ALensThatNeverMeetsTheSoilDoesNotHideIt) {
  EXPECT_THAT(find_units(cells_of_logs({{20, {0, 0, 0, 1}}, {8, {0, 2, 0, 1}}}), 3),
              ElementsAre(ElementsAre(0, 2), ElementsAre(1)));
}

TEST(Draft, TopsoilMayOftenBeBuriedIfManyLogsShowIt) {
  const auto units_with = [](int on_top, int buried) {
    return find_units(cells_of_logs({{on_top, {0, 0, 0, 1}}, {buried, {0, 0, 1, 0}}}), 2).size();
  };
  EXPECT_EQ(units_with(33, 7), 2);
  EXPECT_EQ(units_with(14, 3), 1);
}

TEST(Draft, ACoverMayBeSomewhatDisorderly) {
  EXPECT_EQ(find_units(cells_of_logs({{36, {0, 0, 0, 1}}, {4, {0, 0, 1, 0}}}), 2).size(), 2);
  EXPECT_EQ(find_units(cells_of_logs({{30, {0, 0, 0, 1}}, {10, {0, 0, 1, 0}}}), 2).size(), 1);
}

TEST(Draft, ABedInWhichTheLogsStopIsABasementUnlessThoseThatPassItGoOn) {
  const auto units_with = [](int count, const std::vector<int>& log) {
    std::vector<LoggedCell> cells = cells_of_logs({{36, {0, 1, 1, 1}}, {count, log}});
    for (LoggedCell& cell : cells) cell.k += cell.well < 36 ? std::ssize(log) - 4 : 0;  // All begin at one level.
    return find_units(cells, 2).size();
  };
  EXPECT_EQ(units_with(6, {0, 1, 0, 1, 1, 1}), 2);     // A seam.
  EXPECT_EQ(units_with(6, {1, 1, 1, 0, 1, 1, 1}), 1);  // Bores that pass.
  EXPECT_EQ(units_with(6, {1, 1, 1, 0}), 2);           // A boulder at the ground.
  EXPECT_EQ(units_with(16, {0, 1, 0, 1, 1, 1}), 1);    // Beds that alternate.
}

TEST(Draft, TwoLogsShowABasementOnlyIfItLiesBeneathNearlyAllElse) {
  const auto units_with = [](int count, const std::vector<int>& log, Index others_from) {
    std::vector<LoggedCell> cells = cells_of_logs({{count, log}, {30, {0, 1, 0, 1, 0}}});
    for (LoggedCell& cell : cells) cell.k += cell.well < count ? 0 : others_from;
    return find_units(cells, 3);
  };
  EXPECT_THAT(units_with(2, {2, 2, 0, 1, 0, 1, 0}, 2), ElementsAre(ElementsAre(2), ElementsAre(0, 1)));
  EXPECT_EQ(units_with(1, {2, 2, 0, 1, 0, 1, 0}, 2).size(), 1);  // One log alone.
  EXPECT_EQ(units_with(2, {2, 2, 0, 1, 0, 1, 0}, 0).size(), 1);  // The others go as deep.
  EXPECT_EQ(units_with(2, {0, 2, 0, 1, 0, 1, 0}, 2).size(), 1);  // A bed that both pass.
  // With no facies in three wells, there is no unit for a basement to lie under.
  EXPECT_THAT(find_units(cells_of_logs({{2, {0, 0, 1}}, {1, {2}}}), 3), ElementsAre(ElementsAre(0, 1, 2)));
}

TEST(Ground, LeavesOutWrongCollarsAndDeepStartsAndMakesNoReliefOfItsOwn) {
  Wells wells;
  for (int n = 0; n < 49; ++n) {
    const double x = std::fmod(n * 0.618, 1) * 400;
    const double y = 8.0 * n;
    const double top = rolling_hills(x, y) + (n == 20 ? 100 : 0) - (n == 31 ? 60 : 0);
    wells.wells.push_back({fmt::format("W{}", n), {{{x, y, top}, {x, y, top - 10}, {0}}}});
  }
  Log log;
  const std::vector<Point> points = ground_points(wells, log);
  EXPECT_THAT(log.warnings(),
              ElementsAre(HasSubstr("far above those around (W20)"), HasSubstr("far below those around (W31)")));

  const Grid grid{{120, 120, 1}, {-100, -100, 0}, {5, 5, 1}};
  const Matrix<double> ground = ground_surface(points, grid);
  for (const Point& point : points) EXPECT_EQ(ground(grid.locate(1, point[1]), grid.locate(0, point[0])), point[2]);
  const auto [lowest, highest] = std::ranges::minmax(points, {}, [](const Point& point) { return point[2]; });
  EXPECT_GE(std::ranges::min(ground.values()), lowest[2] - 1e-9);
  EXPECT_LE(std::ranges::max(ground.values()), highest[2] + 1e-9);
  Mean error;
  for (Index j = 25; j < 95; ++j) {
    for (Index i = 25; i < 95; ++i)
      error.add(std::abs(ground(j, i) - rolling_hills(grid.centre(0, i), grid.centre(1, j))));
  }
  EXPECT_LT(error.value(), 0.15);
}

TEST(Ground, KeepsAKnollThatTwoCollarsShow) {
  const auto left_out = [](const std::map<int, double>& raised) {
    Wells wells;
    for (int n = 0; n < 49; ++n) {
      const Point top = {200.0 * (n % 7), 200 * std::floor(n / 7.0), raised.contains(n) ? raised.at(n) : 0.1 * (n % 3)};
      wells.wells.push_back({fmt::format("W{}", n), {{top, {top[0], top[1], top[2] - 10}, {0}}}});
    }
    Log log;
    return 49 - ground_points(wells, log).size();
  };
  EXPECT_EQ(left_out({{23, 20}, {24, 22}}), 0);
  EXPECT_EQ(left_out({{24, 22}}), 1);
  EXPECT_EQ(left_out({{23, 200}, {24, 202}}), 2);
}

// The four nearest points are all of the group up to 100 m from it, where kriging has climbed half of the hill.
TEST(Ground, ClimbsFromATightGroupOfLowCollarsWithoutACliff) {
  std::vector<Point> points;
  for (int n = 0; n < 9; ++n) {
    points.push_back({48.0 + n % 3, 148.0 + 0.5 * n, 10});
    points.push_back({250, 30.0 + 30 * n, 30});
  }
  const Matrix<double> ground = ground_surface(points, {{60, 60, 1}, {0, 0, 0}, {5, 5, 1}});
  double steepest = 0;
  for (Index j = 1; j < 60; ++j) {
    for (Index i = 1; i < 60; ++i)
      steepest = std::max(steepest, std::hypot(ground(j, i) - ground(j, i - 1), ground(j, i) - ground(j - 1, i)) / 5);
  }
  EXPECT_LT(steepest, 0.25);  // An even slope over the 100 m that are left is 0.2.
  EXPECT_LE(ground(30, 28), 10 + 1e-9);
}

}  // namespace
}  // namespace cyclothem
