#include <fmt/format.h>

#include <deque>
#include <numeric>

#include "commands/run/run.hpp"
#include "models/surfaces/attribution.hpp"
#include "models/surfaces/events.hpp"
#include "models/surfaces/spec.hpp"
#include "models/surfaces/well_alignment.hpp"
#include "study/write_study.hpp"
#include "support/stacks.hpp"

namespace cyclothem {
namespace {

TEST(Events, StackAsTheRulesApplyOneAfterAnother) {
  const std::vector<Event> events = draw_events(draw_means(15, 0, 5, RandomStream(1)), 0.4, RandomStream(2));
  Matrix<float> elevations(std::ssize(events), 50);
  RandomStream(3).normals(elevations.values());
  const Matrix<float> stacked = stack_events(events, elevations);
  for (Index c = 0; c < 50; ++c) {
    std::vector<float> plain;
    for (Index e = 0; e < elevations.rows(); ++e) {
      if (!events[e].erodes)
        plain.push_back(plain.empty() ? elevations(e, c) : std::max(plain.back(), elevations(e, c)));
      for (float& older : plain) older = events[e].erodes ? std::min(older, elevations(e, c)) : older;
    }
    EXPECT_EQ(column_of(stacked, c), plain);
  }
  EXPECT_NEAR(static_cast<double>(draw_events(std::vector(10000, 0.0), 0.4, RandomStream()).size()), 10000 / 0.6, 450);
}

// The worked example of Schorpp et al.: Eq. 6 gives (43/30, -1/2, 1/15), here with seven tenths of the volume filled.
TEST(Attribution, TargetsAreThoseOfThePapersExample) {
  EXPECT_THAT(target_proportions(std::array{0.5, 0.2, 0.3}, std::array{0.07, 0.35, 0.28}),
              ElementsAre(testing::DoubleNear(43.0 / 45, 1e-12), 0, testing::DoubleNear(2.0 / 45, 1e-12)));
}

TEST(Attribution, PoolsTargetsNeighboursAndTransitions) {
  // The middle region lies on one of facies 0 and under one of facies 1, with three times the contact below.
  const Regions regions{{}, {}, {1, 8, 1}, {{0, 1, 3}, {1, 2, 1}}};
  const auto share_of_first = [&](const AttributionRule& rule) {
    Mean first;
    for (int n = 0; n < 4000; ++n) {
      std::vector<int> facies = {0, not_logged, 1};
      attribute_facies(regions, rule, RandomStream(n), facies);
      first.add(facies[1] == 0 ? 1 : 0);
    }
    return first.value();
  };
  EXPECT_NEAR(share_of_first({{0.3, 0.7}, 1}), 0.25, 0.03);
  EXPECT_NEAR(share_of_first({{0.3, 0.7}, 0}), 0.75, 0.03);
  EXPECT_NEAR(share_of_first({{0.3, 0.7}, 0.5}), 0.5, 0.035);
  Matrix<double> transitions(2, 2, 0.5);
  transitions(0, 0) = 0.9;
  transitions(0, 1) = 0.1;
  const double odds = (0.25 * 0.9 / 0.3 * 0.1) / (0.75 * 0.1 / 0.7 * 0.5);
  EXPECT_NEAR(share_of_first({{0.3, 0.7}, 1, transitions}), odds / (1 + odds), 0.035);
}

/// Floods each layer of the saved surfaces over the whole plane. Each cell's body must be its stored region, of one
/// facies.
void expect_regions_are_bodies(TileValues& values, const Grid& grid) {
  const Index n = grid.columns();
  const std::span<const float> saved = values.numbers("surfaces");
  std::vector<float> levels(n, -1e30F);
  std::copy_if(saved.begin(), saved.end(), std::back_inserter(levels), [](float level) { return !std::isnan(level); });
  levels.resize(levels.size() + n, 1e30F);
  std::vector<Index> body(levels.size() - n, -1);
  const auto open = [&](Index at) { return body[at] < 0 && levels[at + n] > levels[at]; };
  for (Index start = 0; start < std::ssize(body); ++start) {
    ASSERT_GE(levels[start + n], levels[start]);
    for (std::deque<Index> front = {start}; !front.empty(); front.pop_front()) {
      const Index at = front[0];
      if (!open(at)) continue;
      body[at] = start;
      if (at % grid.nx() > 0) front.push_back(at - 1);
      if (at % grid.nx() + 1 < grid.nx()) front.push_back(at + 1);
      if (at % n >= grid.nx()) front.push_back(at - grid.nx());
      if (at % n + grid.nx() < n) front.push_back(at + grid.nx());
    }
  }
  std::map<Index, std::pair<std::uint32_t, int>> of_body;
  std::map<std::uint32_t, Index> of_region;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    Index at = cell % n;
    while (levels[at + n] <= static_cast<float>(grid.centre(2, cell / n))) at += n;
    const std::pair<std::uint32_t, int> own = {values.whole_numbers("regions")[cell], values.codes("facies")[cell]};
    ASSERT_EQ(of_body.emplace(body[at], own).first->second, own);
    ASSERT_EQ(of_region.emplace(own.first, body[at]).first->second, body[at]);
  }
}

TEST(Surfaces, RegionsAreTheConnectedBodiesAndMeetTheProportions) {
  const auto project = Case(stack_study).load({"model.alpha=1"});
  Mean first_facies;
  for_realizations(*project, 6, [&](TileValues& values) {
    expect_regions_are_bodies(values, project->study.grid);
    first_facies.add(static_cast<double>(std::ranges::count(values.codes("facies"), 0)) /
                     static_cast<double>(project->study.grid.size()));
  });
  EXPECT_NEAR(first_facies.value(), 0.4, 0.03);
}

// The realizer checks every logged cell; this adds that whole bodies give them their facies.
TEST(Surfaces, HonourAnyLogsByWholeRegions) {
  std::string wells = "well,x,y,z_top,z_base,facies\n";
  const RandomStream stream(5);
  for (std::uint64_t n = 0; n < 120UL * 40; ++n) {  // Neighbouring columns, beds of one cell, gaps and uneven ends.
    const std::uint64_t well = n / 40;
    const std::uint64_t k = n % 40;
    if (k < well % 25 || stream.uniform(2 * n) < 0.1) continue;
    wells += fmt::format("W{},{},{},{},{},{}\n", well, 0.25 + 0.5 * static_cast<double>(well % 12),
                         0.25 + 1.5 * std::floor(static_cast<double>(well) / 12), 0.25 * static_cast<double>(k + 1),
                         0.25 * static_cast<double>(k), "abcd"[stream.below(4, 2 * (n - k % (1 + well % 4)) + 1)]);
  }
  Case study(std::string(stack_study) + "wells: {file: wells.csv}\n", wells);
  for (const char* count : {"model.count=1", "model.count=30"}) {
    const auto project = study.load({"grid.cells=[14, 30, 40]", count});
    for_realizations(*project, 2, [&](TileValues& values) { expect_regions_are_bodies(values, project->study.grid); });
  }
}

// The realizations are held against the very section that the logs were cut from, at the same columns.
TEST(Surfaces, ConditioningAddsNeitherContactsNorBodies) {
  Case study(stack_study);
  const std::vector<std::string> section = {"grid={cells: [6000, 1, 100], spacing: [0.5, 1, 0.15]}", "model.count=50"};
  std::vector<Index> columns(200);
  std::generate(columns.begin(), columns.end(), [column = -15]() mutable { return column += 30; });
  // Contacts and then boundaries of regions: 1 m from the wells, and anywhere.
  const auto count = [&](const std::string& setting, int realizations) {
    std::vector<std::string> settings = section;
    settings.push_back(setting);
    std::array<Mean, 4> shares;
    for_realizations(*study.load(settings), realizations, [&](TileValues& values) {
      const std::span<const std::uint8_t> facies = values.codes("facies");
      const std::span<const std::uint32_t> regions = values.whole_numbers("regions");
      for (Index at = 0; at < 6000L * 99; ++at) {
        for (int n = std::abs(at % 30 - 15) == 2 ? 0 : 1; n < 2; ++n) {
          shares[n].add(facies[at] != facies[at + 6000] ? 1 : 0);
          shares[2 + n].add(regions[at] != regions[at + 6000] ? 1 : 0);
        }
      }
    });
    return shares;
  };
  const std::array<Mean, 4> truth = count("seed=99", 1);
  const std::array<Mean, 4> made = count(drill(study, columns, section), 5);
  for (int n = 0; n < 4; ++n) EXPECT_NEAR(made[n].value() / truth[n].value(), 1, n < 2 ? 0.03 : 0.06) << n;
}

TEST(Surfaces, AlignWellsSoThatASharedRegionGetsOneFacies) {
  // Both wells meet the same four regions. Alone, each would take the surface nearest its one contact, and the third
  // region would get both facies.
  const Grid grid{{2, 1, 40}, {}, {1, 1, 0.1}};
  std::vector<WellColumn> wells;
  for (const Index contact : {18, 26}) {
    std::vector<LoggedCell> cells(40);
    for (Index k = 0; k < 40; ++k) {
      cells[k].k = k;
      cells[k].label.facies = k < contact ? 0 : 1;
    }
    wells.emplace_back(cells, grid);
  }
  Matrix<float> surfaces(3, 2);
  std::ranges::copy(std::array{1.0F, 1.0F, 2.0F, 2.0F, 3.0F, 3.0F}, surfaces.values().begin());
  Regions regions{{}, {4, 2}, {1, 1, 1, 1}};
  std::ranges::copy(std::array{0, 0, 1, 1, 2, 2, 3, 3}, regions.at_wells.values().begin());
  const std::vector<Warp> together = align_wells(wells, surfaces, regions, std::array{1.0, 1.0});
  EXPECT_NEAR(together[0](2), 1.83, 1e-9);
  EXPECT_NEAR(together[1](2), 2.57, 1e-9);
  regions.volumes.push_back(1);
  regions.at_wells(2, 1) = 4;
  EXPECT_NEAR(align_wells(wells, surfaces, regions, std::array{1.0, 1.0})[1](3), 2.63, 1e-9);
}

// The model's own slopes stay under about 0.6, and the columns are 0.1 apart.
TEST(Surfaces, ConditioningLeavesNoCliffs) {
  Case study(stack_study);
  std::vector<std::string> section = {"grid={cells: [600, 1, 60], spacing: [0.1, 1, 0.25]}"};
  section.push_back(drill(study, {50, 150, 250, 350, 450, 550}, section));
  float steepest = 0;
  for_realizations(*study.load(section), 30, [&](TileValues& values) {
    const std::span<const float> surfaces = values.numbers("surfaces");
    for (std::size_t n = 1; n < surfaces.size(); ++n) {
      if (n % 600 == 0 || !(surfaces[n] > 0) || !(surfaces[n - 1] > 0)) continue;
      steepest = std::max(steepest, std::abs(surfaces[n] - surfaces[n - 1]));
    }
  });
  EXPECT_LT(steepest, 0.2);
}

TEST(Surfaces, FollowTheirReliefAndRastersOfVarianceAndRange) {
  Case study(stack_study);
  const std::string header = "ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\n";
  const fs::path variance = write_file(study.folder / "variance.asc", header + "1 1 4 4\n");
  const fs::path range = write_file(study.folder / "range.asc", header + "10 10 40 40\n");
  const auto project = study.load(
      {"grid={cells: [400, 1, 2], spacing: [1, 1, 1]}", "model.count=", "model.means=[7]",
       "model.relief={dip: 45, azimuth: 90}",
       fmt::format("model.covariance={{type: cubic, range: {}, variance: {}}}", range.string(), variance.string())});
  std::array<Mean, 2> heights;
  std::array<Mean, 2> variograms;
  for_realizations(*project, 300, [&](TileValues& values) {
    const std::span<const float> surface = values.numbers("surfaces");
    for (Index n = 0; n < 280; ++n) {
      const Index i = n < 140 ? n : n + 116;
      heights[n / 140].add(surface[i] + (static_cast<double>(i) + 0.5 - 200));
      variograms[n / 140].add(square(surface[i + 3] + 3 - surface[i]) / 2);
    }
  });
  const CorrelationFunction cubic{CorrelationType::cubic};
  for (int side = 0; side < 2; ++side) {
    EXPECT_NEAR(heights[side].value(), 7, 0.2);
    EXPECT_NEAR(heights[side].variance() / (side == 0 ? 1 : 4), 1, 0.12);
    EXPECT_NEAR(variograms[side].value() / (side == 0 ? 1 - cubic(0.3) : 4 * (1 - cubic(0.075))), 1, 0.1);
  }
}

TEST(Surfaces, ChangeLinearlyFromTheFirstToTheLast) {
  Case study(stack_study);
  const auto project = study.load(
      {"grid={cells: [400, 1, 2], spacing: [1, 1, 1]}", "model.count=", "model.means=[0, 200, 400]", "model.erosion=0",
       "model.relief=[{dip: 0}, {dip: 10, azimuth: 90}]",
       "model.covariance={first: {type: cubic, range: 10, variance: 1}, last: {type: cubic, range: 30, variance: 5}}"});
  std::array<Mean, 3> heights;
  std::array<Mean, 3> variograms;
  for_realizations(*project, 100, [&](TileValues& values) {
    const std::span<const float> surfaces = values.numbers("surfaces");
    for (Index n = 0; n < 3; ++n) {
      const double slope = -std::tan(pi / 18) * static_cast<double>(n) / 2;
      for (Index i = 0, at = 400 * n; i < 397; ++i, ++at) {
        heights[n].add(surfaces[at] - slope * (static_cast<double>(i) - 199.5));
        variograms[n].add(square(surfaces[at + 3] - surfaces[at] - 3 * slope) / 2);
      }
    }
  });
  const CorrelationFunction cubic{CorrelationType::cubic};
  for (int n = 0; n < 3; ++n) {
    EXPECT_NEAR(heights[n].variance() / (1 + 2 * n), 1, 0.1);
    EXPECT_NEAR(variograms[n].value() / ((1 + 2 * n) * (1 - cubic(3.0 / (10 + 10 * n)))), 1, 0.1);
  }
  EXPECT_THAT(study_to_yaml(project->study), AllOf(HasSubstr("{dip: 0}"), HasSubstr("last:")));
}

TEST(Surfaces, ThatChangeStillHonourWellsByWholeRegions) {
  Case study(stack_study);
  std::vector<std::string> settings = {"grid.cells=[60, 20, 40]", "model.count=6",
                                       "model.relief=[{dip: 0}, {dip: 8, azimuth: 45}]",
                                       "model.covariance={first: {type: cubic, range: 30, variance: 0.2}, last: {type: "
                                       "cubic, range: [15, 8], variance: 1, azimuth: 20}}"};
  settings.push_back(drill(study, {65, 100, 620, 655, 1100}, settings));
  const auto project = study.load(settings);
  for_realizations(*project, 3, [&](TileValues& values) { expect_regions_are_bodies(values, project->study.grid); });
}

TEST(Surfaces, SayWhatTheyCannotTake) {
  Case study(stack_study);
  const auto refusal_of = [&](const std::string& setting) { return refusal([&] { study.load({setting}); }); };
  const std::string first = "model.covariance={first: {type: cubic, range: 9, variance: 1}";
  EXPECT_THAT(refusal_of(first + "}"), HasSubstr("last"));
  EXPECT_THAT(refusal_of(first + ", last: {type: gaussian, range: 9, variance: 1}}"), HasSubstr("the same types"));
  EXPECT_THAT(refusal_of("model.relief=[{dip: 0}]"), HasSubstr("or two"));
  EXPECT_THAT(refusal_of("model.relief={dip: 3}"), HasSubstr("azimuth"));
  const fs::path blank = write_file(study.folder / "blank.gslib", "wall\n1\nfacies\n0\n0\n0\n0\n");
  EXPECT_THAT(refusal([&] {
                study.load({"grid.cells=[2, 1, 2]", "model.count=auto", "fit.image=" + blank.string()});
              }),
              HasSubstr("lie on another facies"));
  study.load({"fit.draws=5"})->model->review(RandomStream(), study.log);
  EXPECT_THAT(study.log.warnings(), Contains(HasSubstr("fit.draws does not vary")));
}

TEST(ParallelSurfaces, TakeTheirCountAndLengthFromAWallWithHoles) {
  Case study(stack_study);
  std::vector<std::string> settings = {"grid={cells: [200, 1, 60], spacing: [1, 1, 0.2]}", "model.count=40", "save=[]"};
  std::string wall = "wall\n1\nfacies\n";
  for_realizations(*study.load(settings), 1, [&](TileValues& values) {
    for (Index n = 0; n < 12'000; ++n)
      wall += fmt::format("{}\n", n % 200 < 30 && n < 6000 ? -1 : values.codes("facies")[n]);
  });
  settings.insert(settings.end(), {"model.count=auto", "model.covariance.range=auto", "model.proportions=auto",
                                   "fit.image=" + write_file(study.folder / "wall.gslib", wall).string()});
  const auto project = study.load(settings, Communicator(MPI_COMM_WORLD));
  const auto& spec = project->study.model.as<SurfacesSpec>();
  EXPECT_NEAR(std::log(static_cast<double>(spec.count.value()) / 40), 0, 0.35);
  EXPECT_NEAR(std::log(spec.covariance.front().structure.lengths[0] / 25), 0, 0.25);
  EXPECT_EQ(study_to_yaml(project->study), study_to_yaml(study.load(settings)->study));
}

TEST(Surfaces, TakeWhatIsAutoFromTheLogs) {
  Case study(stack_study);
  const std::vector<std::string> section = {"grid={cells: [400, 1, 100], spacing: [1, 1, 0.15]}", "model.count=50",
                                            "model.alpha=1"};
  std::vector<Index> columns(40);
  std::generate(columns.begin(), columns.end(), [column = -5]() mutable { return column += 10; });
  std::vector<std::string> settings = section;
  settings.insert(settings.end(), {drill(study, columns, section), "model.count=auto", "model.proportions=auto",
                                   "model.transitions=wells"});
  const auto counted = study.load(settings);
  const auto& spec = counted->study.model.as<SurfacesSpec>();
  EXPECT_NEAR(static_cast<double>(spec.count.value()), 50, 20);
  EXPECT_NEAR(std::reduce(spec.transitions.row(2).begin(), spec.transitions.row(2).end()), 1, 1e-12);

  settings.insert(settings.end(), {"grid.cells=[100, 1, 100]", "model.covariance.range=auto", "model.erosion=auto"});
  const auto fitted = study.load(settings);
  Value& scores = fitted->fit.summary["log_score"];
  EXPECT_GE(scores["after"].number(), scores["before"].number());
  EXPECT_LT(scores["after"].number(), 0);
  EXPECT_THAT(study_to_yaml(fitted->study), testing::Not(HasSubstr("auto")));
}

TEST(ParallelSurfaces, GiveTheSameBitsOnAnyLayout) {
  const Communicator world(MPI_COMM_WORLD);
  Case study(stack_study);
  std::string output = (study.folder / "out").string();
  world.broadcast(output);
  for (std::vector<std::string> settings :
       {std::vector<std::string>{}, {three_units, "save=[]"}, {"grid.cells=[20, 10, 40]"}}) {
    settings.insert(settings.end(), {drill(study, {3, 64, 65, 190}, settings), "output=" + output});
    std::vector<std::uint8_t> alone;
    for_realizations(*study.load(settings), 3,
                     [&](TileValues& values) { std::ranges::copy(values.codes("facies"), std::back_inserter(alone)); });
    run_study(*study.load(settings, world), {.ranks_per_realization = world.size(), .overwrite = true}, world,
              study.log);
    EXPECT_TRUE(stored(output) == alone);
    static_cast<void>(world.any(false));
  }
}

}  // namespace
}  // namespace cyclothem
