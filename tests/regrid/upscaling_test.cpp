#include "regrid/upscaling.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include "flow/upscale.hpp"
#include "grid/variable.hpp"
#include "regrid/overlap.hpp"
#include "support/scratch.hpp"
#include "support/simulation_grids.hpp"

namespace cyclothem {
namespace {

constexpr std::array<float, 3> conductivity_of = {1e-3F, 2e-5F, 1e-9F};
constexpr std::array<float, 3> porosity_of = {0.3F, 0.2F, 0.45F};
const Grid study_grid{{12, 10, 16}, {612000, 5184000, -40}, {10, 8, 0.5}};

/// A realization of three facies, whose conductivity is the same along all axes.
struct Deposit {
  Deposit(Frame own, const std::function<int(Index, Index, Index)>& facies_at) : frame(std::move(own)) {
    const Grid& grid = frame.grid();
    for (Index n = 0; n < grid.size(); ++n)
      facies.push_back(
          static_cast<std::uint8_t>(facies_at(n % grid.nx(), n / grid.nx() % grid.ny(), n / grid.columns())));
    frame.mask({0, 0, grid.nx(), grid.ny()}, facies);
    for (const std::uint8_t code : facies) {
      k.push_back(code == no_facies ? 0 : conductivity_of[code]);
      porosity.push_back(code == no_facies ? 0 : porosity_of[code]);
    }
  }

  [[nodiscard]] CoarseCells onto(const SimulationGrid& grid, UpscalingMethod method = UpscalingMethod::bounds) const {
    return upscale_onto(Overlap(frame, grid, method), {facies, {k, k, k}, porosity}, 3);
  }

  [[nodiscard]] int at(const Point& world) const {
    const Grid& grid = frame.grid();
    const Point place = grid.to_grid(world);
    const Column column{grid.locate(0, place[0]), grid.locate(1, place[1])};
    if (column.i < 0 || column.j < 0) return no_facies;
    const Index level = grid.locate(2, frame.level(column, place[2]));
    return level < 0 ? no_facies : facies[(level * grid.ny() + column.j) * grid.nx() + column.i];
  }

  Frame frame;
  std::vector<std::uint8_t> facies;
  std::vector<float> k;
  std::vector<float> porosity;
};

Deposit random_deposit(const Frame& frame) {
  std::mt19937 random(1);
  return {frame, [&](Index, Index, Index) { return static_cast<int>(random() % 3); }};
}

Matrix<double> tilted_surface(double level, double along_x, double along_y) {
  Matrix<double> surface(study_grid.ny(), study_grid.nx());
  for (Index j = 0; j < surface.rows(); ++j) {
    for (Index i = 0; i < surface.columns(); ++i)
      surface(j, i) = level + along_x * (static_cast<double>(i) + 0.5) + along_y * (static_cast<double>(j) + 0.5);
  }
  return surface;
}

Point point_within(const Hexahedron& corners, const Point& shares) {
  Point point{};
  for (int n = 0; n < 8; ++n) {
    double weight = 1;
    for (int axis = 0, bits = n; axis < 3; ++axis, bits /= 2) weight *= bits % 2 == 1 ? shares[axis] : 1 - shares[axis];
    for (int axis = 0; axis < 3; ++axis) point[axis] += weight * corners[n][axis];
  }
  return point;
}

bool lies_within(std::span<const PlanPoint> polygon, const Point& p) {
  bool inside = polygon.empty();
  for (std::size_t n = 1; n < polygon.size(); ++n) {
    const PlanPoint& a = polygon[n - 1];
    const PlanPoint& b = polygon[n];
    if ((a[1] > p[1]) != (b[1] > p[1]) && p[0] < a[0] + (p[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0])) inside = !inside;
  }
  return inside;
}

/// Compares each cell's fractions with those of points spread evenly through it, and returns the largest difference.
double worst_fraction(const Deposit& deposit, const SimulationGrid& grid) {
  const CoarseCells coarse = deposit.onto(grid);
  double worst = 0;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const Hexahedron corners = grid.corners(cell);
    Point met{};
    Point shares{};
    for (int n = 0; n < 30000; ++n) {  // A Kronecker sequence, by the powers of the root of x⁴ = x + 1.
      shares = {std::fmod(shares[0] + 0.81917251, 1), std::fmod(shares[1] + 0.67104361, 1),
                std::fmod(shares[2] + 0.54970048, 1)};
      const Point point = point_within(corners, shares);
      if (deposit.at(point) != no_facies && lies_within(grid.polygon(cell % grid.columns()), point))
        ++met[deposit.at(point)];
    }
    const double total = met[0] + met[1] + met[2];
    EXPECT_GT(total, 1000);
    double porosity = 0;
    double arithmetic = 0;
    double resistivity = 0;
    for (int facies = 0; facies < 3; ++facies) {
      worst = std::max(worst, std::abs(coarse.fractions(facies, cell) - met[facies] / total));
      porosity += coarse.fractions(facies, cell) * porosity_of[facies];
      arithmetic += coarse.fractions(facies, cell) * conductivity_of[facies];
      resistivity += coarse.fractions(facies, cell) / conductivity_of[facies];
      EXPECT_LE(coarse.fractions(facies, cell), coarse.fractions(coarse.facies[cell], cell));
    }
    EXPECT_NEAR(coarse.porosity[cell], porosity, 1e-5);
    for (const std::vector<float>& along : coarse.conductivity)
      EXPECT_THAT(along[cell], AllOf(testing::Ge(0.9999 / resistivity), testing::Le(1.0001 * arithmetic)));
  }
  return worst;
}

const ModflowSample turned_rows{{612040, 5184005}, 31, {4, 23, 35}, {17, 6}, {-33.1, -35.26, -39.3}};
/// The second polygon is concave.
const ModflowSample polygons{{612040, 5184005},
                             31,
                             {},
                             {},
                             {-33.1, -35.26, -39.3},
                             {{{0, 0}, {3, 30}, {28, 8}}, {{30, 0}, {30, 40}, {45, 12}, {62, 37}, {55, 2}}}};

TEST(Overlap, GivesUprightCellsTheVolumesThatPointsFind) {
  Grid turned = study_grid;
  turned.angle = -8;
  for (const Frame& frame :
       {Frame(study_grid), Frame(turned), Frame(study_grid, Layering::horizontal, tilted_surface(-34.6, 0.07, 0.05)),
        Frame(study_grid, Layering::proportional, tilted_surface(-34, 0.2, 0), tilted_surface(-40, 0, 0.15))}) {
    for (const ModflowSample& model : {turned_rows, polygons})
      EXPECT_LT(worst_fraction(random_deposit(frame), *model.grid()), 0.006);
  }
}

TEST(Overlap, FollowsDippingFacesAndLeaningPillars) {
  for (const Point& slopes : {Point{0.01, 0, 0}, Point{0.07, -0.03, 0}, Point{0, 0, 4}, Point{0.05, 0.02, -6}}) {
    const auto grid = corner_point_grid(grdecl_of({3, 2, 3}, [&](double i, double j, double k) {
      const double z = -35 - 1.1 * k + slopes[0] * 17 * (i - 1.5) + slopes[1] * 13 * (j - 1);
      return Point{612035 + 16 * i + 5 * j + slopes[2] * (z + 36), 5184030 + 6 * i - 12 * j, z};
    }));
    EXPECT_LT(worst_fraction(random_deposit(Frame(study_grid)), *grid), 0.02) << slopes[0] << " " << slopes[2];
  }
}

int layered_facies(Index /*i*/, Index /*j*/, Index k) { return static_cast<int>(k * k / 3 % 3); }

/// Of the levels from `low` to `high`, counted in cells.
void expect_layer_means(const CoarseCells& coarse, Index cell, double low, double high) {
  double along = 0;
  double across = 0;
  for (int k = 0; k < 16; ++k) {
    const double share = (std::clamp(k + 1.0, low, high) - std::clamp(k + 0.0, low, high)) / (high - low);
    along += share * conductivity_of[layered_facies(0, 0, k)];
    across += share / conductivity_of[layered_facies(0, 0, k)];
  }
  EXPECT_NEAR(coarse.conductivity[0][cell] / along, 1, 1e-4);
  EXPECT_NEAR(coarse.conductivity[1][cell] / along, 1, 1e-4);
  EXPECT_NEAR(coarse.conductivity[2][cell] * across, 1, 1e-4);
}

TEST(Upscaling, GivesLayersTheirArithmeticAndHarmonicMeans) {
  const Deposit deposit(Frame(study_grid), layered_facies);
  for (const UpscalingMethod method : {UpscalingMethod::bounds, UpscalingMethod::flow}) {
    for (const ModflowSample& model : {turned_rows, polygons}) {
      const auto grid = model.grid();
      const CoarseCells coarse = deposit.onto(*grid, method);
      expect_layer_means(coarse, 1, 9.48, 13.8);
      expect_layer_means(coarse, grid->size() - 1, 1.4, 9.48);
    }
  }
}

TEST(Upscaling, KeepsTheLayersOfAGridBetweenTheSameDippingSurfaces) {
  // The deposit drops by four cells from one column to the next.
  const Deposit deposit(Frame(study_grid, Layering::follow_base, {}, tilted_surface(-40, -2, 0.5)), layered_facies);
  const auto grid = corner_point_grid(grdecl_of({2, 2, 4}, [](double i, double j, double k) {
    const double x = 2.3 + 2.1 * i + 0.7 * j;
    const double y = 3.4 - 0.9 * i + 1.8 * j;
    return Point{612000 + 10 * x, 5184000 + 8 * y, -32 - 2 * x + 0.5 * y - 2 * k};
  }));
  const CoarseCells coarse = deposit.onto(*grid);
  for (int layer = 0; layer < 4; ++layer) expect_layer_means(coarse, 4 * layer + 3, 12 - 4 * layer, 16 - 4 * layer);
}

/// The geometric mean of the bounds along x, by their definition, on n³ points of a cell.
double mean_of_sampled_bounds(const Deposit& deposit, const Hexahedron& corners, const std::array<int, 3>& n) {
  std::vector<double> tubes(static_cast<std::size_t>(n[1]) * n[2]);
  double series = 0;
  for (int u = 0; u < n[0]; ++u) {
    double slice = 0;
    for (int tube = 0; tube < n[1] * n[2]; ++tube) {
      const int w = tube / n[1];
      const double k = conductivity_of[deposit.at(
          point_within(corners, {(u + 0.5) / n[0], (tube % n[1] + 0.5) / n[1], (w + 0.5) / n[2]}))];
      slice += k / (n[1] * n[2]);
      tubes[tube] += 1 / k / n[0];
    }
    series += 1 / slice / n[0];
  }
  double lower = 0;
  for (const double tube : tubes) lower += 1 / tube / (n[1] * n[2]);
  return std::sqrt(lower / series);
}

TEST(Upscaling, IsTheGeometricMeanOfTheBoundsInACellThatCutsTheStudysCells) {
  const Deposit deposit = random_deposit(Frame(study_grid));
  for (const double angle : {0.0, 90.0}) {
    // All faces lie on those of the sampled boxes.
    const auto grid = ModflowSample{{612044, 5184012}, angle, {34}, {22}, {-33.25, -35.5}}.grid();
    EXPECT_NEAR(deposit.onto(*grid).conductivity[0][0] / mean_of_sampled_bounds(deposit, grid->corners(0), {17, 11, 9}),
                1, 1e-4);
  }
}

TEST(Upscaling, IsNearThatMeanInTurnedCells) {
  const Deposit deposit(Frame(study_grid), [](Index i, Index j, Index k) {
    const auto wave = [](Index a, Index b, Index c) {
      return std::sin(0.5 * static_cast<double>(a) + 0.3 * static_cast<double>(b) + 1.9 * static_cast<double>(c));
    };
    return wave(i, j, k) + wave(j, -2 * i, 2 * k) > 0.3 ? 0 : 1;
  });
  const auto grid = ModflowSample{{612045, 5184002}, 31, {20, 20, 20}, {18, 18}, {-32, -34, -36, -38, -40}}.grid();
  const CoarseCells coarse = deposit.onto(*grid);
  for (Index cell = 0; cell < grid->size(); ++cell)
    EXPECT_NEAR(coarse.conductivity[0][cell] / mean_of_sampled_bounds(deposit, grid->corners(cell), {40, 40, 4}), 1,
                0.05)
        << cell;
}

// Every slice crosses the sand, but only the tubes within 0.69 m of the 40 stay in it from end to end.
TEST(Upscaling, FindsANarrowClearPathThroughATurnedCell) {
  const Deposit deposit(Frame(study_grid), [](Index /*i*/, Index j, Index /*k*/) { return j == 4 ? 0 : 2; });
  const auto grid = ModflowSample{{612030, 5184012}, 7, {60}, {40}, {-33, -34}}.grid();
  const double angle = 7 * pi / 180;
  const double lower = conductivity_of[0] * (8 - 60 * std::sin(angle)) / std::cos(angle) / 40;
  const double upper = conductivity_of[0] * 8 / std::cos(angle) / 40;
  EXPECT_NEAR(deposit.onto(*grid).conductivity[0][0] / std::sqrt(lower * upper), 1, 1e-3);
}

TEST(Upscaling, ByFlowAgreesWithThePermeameterOfFlow) {
  const Deposit deposit = random_deposit(Frame(study_grid));
  const CoarseCells coarse =
      deposit.onto(*ModflowSample{{612020, 5184008}, 0, {70}, {64}, {-33, -39}}.grid(), UpscalingMethod::flow);
  const Properties properties{{0, 0, 12, 10}, {deposit.k, deposit.k, deposit.k}, deposit.porosity};
  const Tensor tensor =
      upscale(Medium({Range{2, 7}, Range{1, 8}, Range{2, 12}}, properties, deposit.frame, Communicator()),
              Boundary::permeameter)
          .tensor;
  for (int axis = 0; axis < 3; ++axis) EXPECT_NEAR(coarse.conductivity[axis][0] / tensor[axis][axis], 1, 1e-4);
}

// A straight channel of width w, at an angle θ to a cell of length L, passes between k w cos θ / L and k w / (L cos θ):
// by the principles of Thomson and Dirichlet, for a uniform flow along it and for heads that fall along the cell. The
// lattice puts each bank within half a site of its place, so w is right to one site, which is half a column.
TEST(Upscaling, ByFlowInATurnedCellPassesWhatAChannelDoes) {
  const Grid fine{{40, 40, 1}, {}, {2, 2, 1}};
  constexpr double width = 16;
  constexpr double site = 1;
  for (const int axis : {0, 1}) {
    const Deposit deposit(Frame(fine),
                          [&](Index i, Index j, Index /*k*/) { return (axis == 0 ? j : i) / 8 == 2 ? 0 : 2; });
    for (const double degrees : {5.0, 17.0, 31.0}) {
      const double cosine = std::cos(degrees * pi / 180);
      const double sine = std::sin(degrees * pi / 180);
      const auto grid =
          ModflowSample{{40 - 25 * (cosine - sine), 40 - 25 * (cosine + sine)}, degrees, {50}, {50}, {1, 0}}.grid();
      const CoarseCells coarse = deposit.onto(*grid, UpscalingMethod::flow);
      EXPECT_THAT(50 * coarse.conductivity[axis][0] / conductivity_of[0],
                  AllOf(testing::Ge((width - site) * cosine), testing::Le((width + site) / cosine)));
      EXPECT_NEAR(50 * coarse.conductivity[2][0] / conductivity_of[0], width / cosine, 1e-3);
    }
  }
}

TEST(Upscaling, ByFlowKeepsABarrierAcrossAPolygon) {
  const Deposit deposit(Frame(study_grid), [](Index i, Index /*j*/, Index /*k*/) { return i == 8 ? 2 : 0; });
  const auto grid = ModflowSample{{612000, 5184000}, 0, {}, {}, {-32, -40}, {{{10, 0}, {10, 80}, {110, 40}}}}.grid();
  const CoarseCells coarse = deposit.onto(*grid, UpscalingMethod::flow);
  EXPECT_LT(coarse.conductivity[0][0], 1e-7);
  EXPECT_GT(coarse.conductivity[1][0], 9e-4);
}

TEST(Upscaling, TurnsAnAnisotropicConductivityOntoTheCellsAxes) {
  const Deposit deposit(Frame(study_grid), [](Index, Index, Index) { return 0; });
  const std::vector<float> across(deposit.k.size(), 2e-4F);
  const CoarseCells coarse =
      upscale_onto(Overlap(deposit.frame, *ModflowSample{{612040, 5184005}, 30, {20}, {20}, {-33, -35}}.grid()),
                   {deposit.facies, {deposit.k, across, across}, {}}, 3);
  EXPECT_NEAR(coarse.conductivity[0][0], 0.75e-3 + 0.25 * 2e-4, 1e-9);
  EXPECT_NEAR(coarse.conductivity[1][0], 0.25e-3 + 0.75 * 2e-4, 1e-9);
  EXPECT_THAT(coarse.porosity, IsEmpty());
}

TEST(Upscaling, TakesNoSliverFromRoundedCoordinates) {
  const Deposit deposit(Frame(study_grid), [](Index i, Index /*j*/, Index k) { return i == 3 && k == 5 ? 0 : 2; });
  const CoarseCells coarse =
      deposit.onto(*ModflowSample{{612029.9999, 5184008}, 0, {10.0003}, {8}, {-36.99998, -37.50001}}.grid());
  for (const std::vector<float>& along : coarse.conductivity) EXPECT_FLOAT_EQ(along[0], 1e-3F);
}

}  // namespace
}  // namespace cyclothem
