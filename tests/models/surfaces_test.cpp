#include <fmt/format.h>

#include <deque>
#include <numeric>

#include "commands/run/run.hpp"
#include "models/surfaces/attribution.hpp"
#include "models/surfaces/events.hpp"
#include "models/surfaces/spec.hpp"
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

TEST(Surfaces, ConditioningLeavesTheBodiesAsThickAtWellsAsElsewhere) {
  Case study(stack_study);
  const std::vector<std::string> section = {"grid={cells: [600, 1, 100], spacing: [0.5, 1, 0.15]}", "model.count=50"};
  const std::vector<Index> columns = {15, 45, 75, 105, 135, 165, 195, 225, 255, 285};
  std::vector<std::string> settings = section;
  settings.push_back(drill(study, columns, section));
  std::array<Mean, 3> boundaries;  // At the wells, midway between them, and far from all.
  for_realizations(*study.load(settings), 40, [&](TileValues& values) {
    const std::span<const std::uint32_t> regions = values.whole_numbers("regions");
    for (Index n = 0; n < 30L * 99; ++n) {
      const Index at = n / 30 * 600 + columns[n % 10] + std::array{0, 15, 314}[n / 10 % 3];
      boundaries[n / 10 % 3].add(regions[at] != regions[at + 600] ? 1 : 0);
    }
  });
  EXPECT_NEAR(boundaries[0].value() / boundaries[2].value(), 1, 0.1);
  EXPECT_NEAR(boundaries[1].value() / boundaries[2].value(), 1, 0.1);
}

// The model's own slopes stay under about 0.5, so such a step between columns 0.1 apart is a cliff.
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
  EXPECT_LT(steepest, 0.7);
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
