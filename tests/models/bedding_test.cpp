// Beds that dip or follow the ground: their fields against the closed form, and their recovery from synthetic logs.

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "commands/analyze.hpp"
#include "models/plurigaussian/bedding.hpp"
#include "study/write_study.hpp"
#include "support/sites.hpp"

namespace cyclothem {
namespace {

using testing::HasSubstr;

constexpr const char* bedded_site = R"(grid: {cells: [24, 24, 120], spacing: [20, 20, 0.25], top: wells, ground: true}
facies: [clay, sand]
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields: [{covariance: {type: exponential, scale: [400, 400, 1]}}]
  rule: {z1: [clay, sand]}
  proportions: {clay: 0.5, sand: 0.5}
  bedding: auto
)";

/// 64 logs of 12 m through one pile of beds, which lies at `height(x, y)`. A third of the variance is each well's own.
std::string logs_through_beds(const std::function<double(double, double)>& height, double shared = 2.0 / 3) {
  const Matrix<double> latent = lone_latent_logs(65, 200, [](double lag) { return std::exp(-lag); });
  return lattice_of_wells(8, 60, rolling_hills, [&](int well, double x, double y, int k) -> std::string {
    if (k == 48) return "";
    const Index bed = 50 + std::lround(4 * (rolling_hills(x, y) - height(x, y))) - k;
    return std::sqrt(shared) * latent(64, bed) + std::sqrt(1 - shared) * latent(well, k) < 0 ? "clay" : "sand";
  });
}

BeddingSpec bedding_fitted_to(const std::string& wells) {
  Case study(bedded_site, wells);
  const auto project = study.load({}, Communicator(MPI_COMM_WORLD));
  EXPECT_EQ(defining_values(parse_study({"s", study_to_yaml(project->study)}, "/s.yaml")),
            defining_values(project->study));
  return project->study.model.as<PlurigaussianSpec>().bedding;
}

TEST(ParallelBedding, FindsBedsThatFollowTheGround) {
  const BeddingSpec found = bedding_fitted_to(logs_through_beds(rolling_hills));
  EXPECT_EQ(found.follow, 1);
  EXPECT_EQ(found.dip, 0);
}

TEST(ParallelBedding, FindsTheDipOfBedsUnderHills) {
  const BeddingSpec found = bedding_fitted_to(logs_through_beds([](double x, double y) { return 0.02 * (y - x); }));
  EXPECT_EQ(found.follow, 0);
  EXPECT_NEAR(found.dip, std::atan(0.02 * std::sqrt(2)) * 180 / pi, 0.15);
  EXPECT_NEAR(found.azimuth, 135, 5);
}

TEST(Bedding, StaysLevelWhereTheBedsAreOrWhereTheLogsDoNotCorrelate) {
  const auto level = [](double /*x*/, double /*y*/) { return 0.0; };
  EXPECT_TRUE(bedding_fitted_to(logs_through_beds(level)).level());
  EXPECT_TRUE(bedding_fitted_to(logs_through_beds(level, 0)).level());
}

// A fall of one cell in each column toward the east, on a grid whose flattened form has other tiles than itself.
TEST(Bedding, MovesEachColumnByItsShiftAndBack) {
  const Frame frame(Grid{{128, 24, 600}, {}, {1, 1, 1}});
  PlurigaussianSpec spec{.fields = {{}}, .bedding = {.dip = 45, .azimuth = 90}};
  const Bedding bedding(spec, frame);
  ASSERT_EQ(bedding.flattened_grid().nz(), 727);
  ASSERT_GT(Tiling(bedding.flattened_grid()).count(), Tiling(frame.grid()).count());
  const auto numbered = [](const Tile& tile, std::span<float> values) {
    for (Index n = 0; n < std::ssize(values); ++n) {
      const Column column = tile.column(n % tile.columns());
      const Index k = n / tile.columns();
      values[n] = static_cast<float>((column.j * 128 + column.i) * 1000 + k);
    }
  };
  const Tile tile = Tiling(frame.grid())[0];
  std::vector<float> plain(600 * tile.columns());
  std::vector<float> moved(plain.size());
  numbered(tile, plain);
  bedding.restore(numbered, tile, moved);
  for (Index n = 0; n < std::ssize(plain); ++n) ASSERT_EQ(moved[n] - plain[n], tile.column(n % tile.columns()).i);
  bedding.restore([&](const Tile& part, std::span<float> values) { bedding.flatten(numbered, part, values); }, tile,
                  moved);
  EXPECT_EQ(moved, plain);
}

constexpr const char* dipping_section = R"(grid: {cells: [30, 1, 30], spacing: [1, 1, 1]}
facies: [clay, sand]
model:
  type: plurigaussian
  fields: [{covariance: {type: exponential, scale: [20, 20, 2]}}]
  rule: {z1: [clay, sand]}
  proportions: {clay: 0.5, sand: 0.5}
  bedding: {dip: 45, azimuth: 90}
)";

// Two cells whose fields have the correlation ρ differ with the chance acos(ρ) / π.
TEST(Bedding, FaciesAreAlikeDownTheDip) {
  Case study(dipping_section);
  Mean along;
  Mean across;
  for_realizations(*study.load(), 200, [&](TileValues& whole) {
    const auto facies = whole.codes("facies");
    double down_dip = 0;
    double level = 0;
    for (Index k = 3; k < 30; ++k) {
      for (Index i = 0; i < 27; ++i) {
        down_dip += facies[k * 30 + i] != facies[(k - 3) * 30 + i + 3] ? 1 : 0;
        level += facies[k * 30 + i] != facies[k * 30 + i + 3] ? 1 : 0;
      }
    }
    along.add(down_dip / 27 / 27);
    across.add(level / 27 / 27);
  });
  EXPECT_NEAR(along.value(), std::acos(std::exp(-3.0 / 20)) / pi, 4 * along.error());
  EXPECT_NEAR(across.value(), std::acos(std::exp(-3.0 / 20 - 3.0 / 2)) / pi, 4 * across.error());
}

TEST(Bedding, RealizationsHonourTheLogs) {
  Case study(bedded_site, logs_through_beds(rolling_hills));
  const auto project = study.load({"model.bedding={follow: 1, dip: 1, azimuth: 30}"});
  for_realizations(*project, 2, [&](TileValues& whole) {
    for (const LoggedCell& cell : project->setting.cells)
      ASSERT_EQ(whole.codes("facies")[(cell.k * 24 + cell.column.j) * 24 + cell.column.i], cell.label.facies);
  });
}

TEST(Bedding, RefusesWhatItCannotLayOut) {
  Case study(dipping_section);
  const auto refused = [&](const std::string& bedding) {
    return refusal([&] { study.load({"model.bedding=" + bedding}); });
  };
  EXPECT_THAT(refused("{follow: 1}"), HasSubstr("needs grid.top"));
  EXPECT_THAT(refused("{dip: 3}"), HasSubstr("azimuth"));
  EXPECT_THAT(refused("{dip: 89, azimuth: 90}"), HasSubstr("grid.layering"));
  EXPECT_THAT(refused("auto"), HasSubstr("no wells"));
}

}  // namespace
}  // namespace cyclothem
