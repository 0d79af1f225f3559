#include <deque>

#include "analysis/connectivity.hpp"
#include "analysis/observe_cells.hpp"
#include "commands/analyze.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

/// Table 2 of Le Blévec et al. (2018).
const char* const platform_study = R"(
grid: {cells: [10, 10, 91], spacing: [10, 10, 0.1]}
facies: [subtidal, intertidal, supratidal]
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, vertical_type: gaussian, scale: [500, 500, 0.8], frequency: 5}
    - covariance: {type: exponential, vertical_type: gaussian, scale: [500, 500, 0.4]}
      links: [{field: 1, correlation: -0.6, shift: [0, 0, 0.1]}]
  rule: {z1: [subtidal, {z2: [intertidal, supratidal]}]}
  proportions: {subtidal: 0.25785, intertidal: 0.56968, supratidal: 0.17247}
)";

FaciesStatistics model_of(const std::vector<std::string>& settings, const AnalysisOptions& options) {
  Case study(platform_study);
  return analyze_study(*study.load(settings), options, Communicator(MPI_COMM_WORLD), study.log).model.value();
}

TEST(ParallelModelStatistics, GiveTheReferenceTransiograms) {
  const FaciesStatistics model = model_of({}, {2, {0.1, 0.3, 0.6, 1.2}});
  const std::array<std::array<double, 9>, 4> reference = {
      {{.7376, .2104, .0519, .0440, .8646, .0914, .2469, .1328, .6203},
       {.2830, .6224, .0945, .1971, .6252, .1778, .4209, .3076, .2715},
       {.0586, .7717, .1697, .3613, .4686, .1701, .2138, .6018, .1844},
       {.2997, .5330, .1673, .2375, .5892, .1733, .2624, .5602, .1774}}};
  for (std::size_t n = 0; n < 36; ++n)
    EXPECT_NEAR(model.transiograms[n / 9].values()[n % 9], reference[n / 9][n % 9], 2e-4) << n;
  EXPECT_THAT(model.cycle.facies, ElementsAre(0, 1, 2));
}

TEST(ParallelModelStatistics, RatesAreTheTransiogramsSlopes) {
  const FaciesStatistics model = model_of({}, {2, {0.002}});
  EXPECT_NEAR(model.mean_length[0], 0.25785 / (std::sqrt(2 / 0.64 + 25) / (2 * pi) * std::exp(-0.65 * 0.65 / 2)), 1e-4);
  for (Index n = 0; n < 9; ++n) {
    EXPECT_NEAR(model.transition_rates.values()[n], (model.transiograms[0].values()[n] - (n % 4 == 0 ? 1 : 0)) / 0.002,
                0.03)
        << n;
  }
  const FaciesStatistics rough = model_of({}, {0, {10}});
  EXPECT_NEAR(rough.mean_length[1], 10 / (1 - rough.transiograms[0](1, 1)), 1e-9);
}

TEST(ParallelModelStatistics, FollowTheArcsineLawAndTheOverprintsShares) {
  const FaciesStatistics model = model_of(
      {"model.rule={z1: [subtidal, intertidal]}", "model.proportions={subtidal: 0.5, intertidal: 0.5, supratidal: 0}",
       "model.diagenesis={field: 2, high: {crust: {intertidal: 0.3}}}"},
      {2, {0, 0.4}});
  EXPECT_NEAR(model.transiograms[1](0, 0), 0.5 + std::asin(std::exp(-0.25) * std::cos(2)) / pi, 1e-4);
  EXPECT_NEAR(model.variograms[1][0], (1 - model.transiograms[1](0, 0)) / 2, 1e-4);
  EXPECT_NEAR(model.overprint_shares(1, 1), 0.3, 1e-5);
  EXPECT_NEAR(model.overprint_to_facies[0](1, 1), 1, 1e-9);
  EXPECT_TRUE(std::isnan(model.mean_length[2]));
}

TEST(WellStatistics, AreThoseCountedByHand) {
  std::vector<LoggedCell> cells;
  for (const char letter : std::string("aabbbcaabdcc")) cells.push_back({{}, std::ssize(cells), {letter - 'a'}});
  cells.push_back({{0, 0}, 13, {0}});  // Past a gap.
  cells.push_back({{1, 0}, 5, {3}});
  const Survey upward{{{2, 1, 14}, {}, {1, 1, 0.5}}, 2, {1.0}, 4};
  const FaciesStatistics wells = summarize(observe_wells(cells, upward));
  EXPECT_THAT(wells.proportions, ElementsAre(5.0 / 14, 4.0 / 14, 3.0 / 14, 2.0 / 14));
  EXPECT_THAT(std::vector(wells.embedded.row(1).begin(), wells.embedded.row(1).end()), ElementsAre(0, 0, 0.5, 0.5));
  EXPECT_DOUBLE_EQ(wells.mean_length[0], 1);
  EXPECT_DOUBLE_EQ(wells.transiograms[0](2, 0), 1);
  EXPECT_THAT(wells.cycle.facies, ElementsAre(0, 1, 3, 2));
  EXPECT_DOUBLE_EQ(wells.cycle.probability, 0.5);
  EXPECT_DOUBLE_EQ(summarize(observe_wells(cells, {upward.grid, 0, {1.0}, 4})).transiograms[0](2, 3), 1);
}

TEST(LikeliestCycle, IsTheBestOfAllOrders) {
  Matrix<double> embedded(7, 7);
  for (Index n = 0; n < 49; ++n) embedded.values()[n] = n % 8 == 0 ? 0 : RandomStream(4).uniform(n);
  std::vector<int> order = {0, 1, 2, 3, 4, 5, 6};
  double best = 0;
  do {
    double product = 1;
    for (int n = 0; n < 7; ++n) product *= embedded(order[n], order[(n + 1) % 7]);
    best = std::max(best, product);
  } while (std::next_permutation(order.begin() + 1, order.end()));
  EXPECT_DOUBLE_EQ(likeliest_cycle(embedded, std::vector(7, 0.1)).probability, best);
}

/// Random codes below 3, with no facies in the top cell of some columns.
std::vector<std::uint8_t> random_codes(const Grid& grid, int seed) {
  std::vector<std::uint8_t> codes(grid.size());
  for (Index n = 0; n < grid.size(); ++n) {
    const double chance = RandomStream(seed).uniform(n);
    codes[n] = n >= grid.size() - grid.columns() && n % 3 == 0 ? no_facies
                                                               : static_cast<std::uint8_t>(3 * std::pow(chance, 1.3));
  }
  return codes;
}

TEST(RealizationStatistics, CountThePairsThatWellsInEveryColumnWould) {
  const Grid grid{{7, 5, 6}};
  const std::vector<std::uint8_t> facies = random_codes(grid, 1);
  const std::vector<std::uint8_t> overprint = random_codes(grid, 2);
  std::vector<LoggedCell> cells;
  for (Index n = 0; n < grid.size(); ++n) {
    const Index at = n % 6 * 35 + n / 6;
    if (facies[at] != no_facies) cells.push_back({{n / 6 % 7, n / 42}, n % 6, {facies[at], overprint[at]}});
  }
  for (int axis = 0; axis < 3; ++axis) {
    const Survey survey{grid, axis, {0, 2, 4, 50}, 3, 3};
    Observations gridded(survey);
    observe_realization(facies, overprint, survey, gridded);
    Observations logged = observe_wells(cells, survey);
    for (std::size_t lag = 0; lag < 4; ++lag)
      EXPECT_TRUE(std::ranges::equal(gridded.at_lags[lag].values(), logged.at_lags[lag].values()));
    EXPECT_TRUE(std::ranges::equal(gridded.by_level.values(), logged.by_level.values()));
  }
}

TEST(RealizationStatistics, CountPairsAlongAVectorAsAPlainLoopDoes) {
  const Grid grid{{7, 5, 6}, {}, {2, 3, 6}};
  const std::vector<std::uint8_t> facies = random_codes(grid, 1);
  const Survey survey{grid, 2, {14}, 3, 0, Point{2.0 / 7, -3.0 / 7, 6.0 / 7}};
  EXPECT_DOUBLE_EQ(survey.step(), 7);
  PairTable expected(survey);
  std::vector<LoggedCell> cells;
  for (Index n = 0; n < grid.size(); ++n) {
    const Column c{n / 6 % 7, n / 42};
    const Index at = n % 6 * 35 + n / 6;
    if (facies[at] == no_facies) continue;
    cells.push_back({c, n % 6, {facies[at]}});
    const Index there = at + Index{2} * (1 - 7 + 35);
    if (c.i < 5 && c.j >= 2 && n % 6 < 4 && facies[there] != no_facies) expected.add({facies[at]}, {facies[there]});
  }
  Observations gridded(survey);
  observe_realization(facies, {}, survey, gridded);
  EXPECT_GT(std::ranges::max(expected.values()), 0);
  EXPECT_TRUE(std::ranges::equal(gridded.at_lags[0].values(), expected.values()));
  EXPECT_TRUE(std::ranges::equal(observe_wells(cells, survey).at_lags[0].values(), expected.values()));
}

/// Takes one body out of `left` by flooding it.
Bodies flood(const std::vector<std::uint8_t>& codes, std::vector<bool>& left, const Grid& grid, Index start) {
  const std::array<Index, 3> strides = {1, grid.nx(), grid.columns()};
  std::array<bool, 6> touches{};
  Bodies body;
  left[start] = false;
  for (std::deque<Index> front = {start}; !front.empty(); front.pop_front(), ++body.cells) {
    for (int face = 0; face < 6; ++face) {
      const Index along = front[0] / strides[face / 2] % grid.cells[face / 2];
      const Index next = front[0] + (face % 2 == 0 ? -1 : 1) * strides[face / 2];
      const bool at_end = along == (face % 2 == 0 ? 0 : grid.cells[face / 2] - 1);
      touches[face] |= at_end || (face >= 4 && codes[next] == no_facies);
      if (at_end || !left[next] || codes[next] != codes[start]) continue;
      left[next] = false;
      front.push_back(next);
    }
  }
  for (std::size_t axis = 0; axis < 3; ++axis) body.spans[axis] = touches[2 * axis] && touches[2 * axis + 1];
  return body;
}

TEST(Connectivity, MatchesAFloodFill) {
  const Grid grid{{9, 7, 6}};
  for (int seed = 0; seed < 30; ++seed) {
    const std::vector<std::uint8_t> codes = random_codes(grid, seed);
    std::vector<Bodies> expected(3);
    std::vector<bool> left(codes.size(), true);
    for (Index cell = 0; cell < grid.size(); ++cell) {
      if (!left[cell] || codes[cell] == no_facies) continue;
      const Bodies body = flood(codes, left, grid, cell);
      Bodies& all = expected[codes[cell]];
      all.cells += body.cells;
      all.largest = std::max(all.largest, body.cells);
      for (int axis = 0; axis < 3; ++axis) all.spans[axis] |= body.spans[axis];
    }
    const std::vector<Bodies> found = find_bodies(codes, grid, 3);
    for (int f = 0; f < 3; ++f) {
      EXPECT_EQ(std::tie(found[f].cells, found[f].largest, found[f].spans),
                std::tie(expected[f].cells, expected[f].largest, expected[f].spans));
    }
  }
}

TEST(Analysis, ARoughOverprintLeavesTheFaciesLengthsAlone) {
  Case study;
  const std::vector<std::string> smooth = {"wells=",
                                           "model.fields=[&f {covariance: {type: gaussian, scale: [30, 30, 1]}}, *f, "
                                           "{covariance: {type: exponential, scale: [30, 30, 1]}}]"};
  std::vector<std::string> altered = smooth;
  altered.emplace_back("model.diagenesis={field: 3, high: {crust: {a: 0.5}}}");
  const auto lengths = [&](const std::vector<std::string>& settings) {
    return analyze_study(*study.load(settings), {2, {0.25}}, Communicator(), study.log).model.value().mean_length;
  };
  EXPECT_THAT(lengths(altered), testing::Pointwise(testing::DoubleNear(1e-3), lengths(smooth)));
}

}  // namespace
}  // namespace cyclothem
