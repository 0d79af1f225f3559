#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <random>
#include <span>
#include <utility>
#include <vector>

#include "flow/darcy.hpp"
#include "flow/simulate.hpp"
#include "flow/transport.hpp"
#include "support/studies.hpp"

namespace cyclothem {
namespace {

using ConductivityAt = std::function<double(Index i, Index j, Index k)>;

struct ParallelFlow : testing::Test {
  [[nodiscard]] Properties properties(const Tile& area) const {
    Properties own{area};
    for (Index n = 0; n < frame.grid().nz() * area.columns(); ++n) {
      const Column column = area.column(n % area.columns());
      for (std::vector<float>& along : own.conductivity)
        along.push_back(static_cast<float>(conductivity(column.i, column.j, n / area.columns())));
      own.porosity.push_back(0.25);
    }
    return own;
  }

  [[nodiscard]] std::vector<double> solve(const FlowSpec& spec, const Communicator& ranks) const {
    return simulate_flow(
        spec, frame, [&](const Tile& area) { return properties(area); }, ranks);
  }
  /// The blocks' tensors come first.
  [[nodiscard]] std::vector<double> upscaled(Boundary boundary, std::array<Index, 3> blocks = {1, 1, 1}) const {
    return solve({.upscale = UpscaleSpec{boundary, blocks}}, world);
  }
  [[nodiscard]] std::vector<double> arrivals(int direction, Index particles) const {
    return solve({.transport = TransportSpec{direction, 2, particles}}, world);
  }

  void scatter(const Grid& grid, const std::vector<double>& values) {
    frame = Frame(grid);
    conductivity = [values](Index i, Index j, Index k) {
      return values[RandomStream(1).below(values.size(), (k / 2 * 100 + j / 2) * 100 + i / 2)];
    };
  }

  Communicator world{MPI_COMM_WORLD};
  Frame frame;
  ConductivityAt conductivity;
};

TEST_F(ParallelFlow, GivesLayersTheirMeansAtAContrastOfAHundredMillion) {
  frame = Frame(Grid{{18, 16, 15}, {}, {4, 3, 0.5}});
  conductivity = [](Index, Index, Index k) { return k % 3 == 1 ? 1e-9 : 0.1; };
  for (const Boundary boundary : {Boundary::periodic, Boundary::permeameter}) {
    const std::vector<double> record = upscaled(boundary);
    EXPECT_NEAR(record[0] / (0.2 / 3), 1, 1e-6);
    EXPECT_NEAR(record[8] / 3e-9, 1, 1e-5);
    EXPECT_NEAR(record[2], 0, 1e-10);
    const FlowRecord layout({.upscale = UpscaleSpec()}, frame.grid());
    EXPECT_NEAR(record[layout.wiener_lower.first] / 3e-9, 1, 1e-6);
    EXPECT_NEAR(record[layout.wiener_upper.first] / record[0], 1, 1e-6);
    EXPECT_NEAR(record[layout.principal_directions.end() - 1], 1, 1e-6);
  }
}

TEST_F(ParallelFlow, FindsTheAxesOfDippingLayers) {
  frame = Frame(Grid{{48, 1, 48}});
  conductivity = [](Index i, Index, Index k) { return (i + 48 - k) % 24 < 12 ? 1 : 0.1; };
  const std::vector<double> record = upscaled(Boundary::periodic);
  const FlowRecord layout({.upscale = UpscaleSpec()}, frame.grid());
  EXPECT_GT(record[2], 0.1);
  EXPECT_NEAR(record[layout.principal_values.end() - 1], 2 / 11.0, 1e-4);
  EXPECT_NEAR(record[layout.principal_directions.end() - 3] * record[layout.principal_directions.end() - 1], -0.5,
              1e-4);
}

TEST_F(ParallelFlow, TendsToTheGeometricMeanOnACheckerboard) {
  double error = infinity;
  for (const Index side : {4, 16, 64}) {
    frame = Frame(Grid{{2 * side, 2 * side, 1}});
    conductivity = [side](Index i, Index j, Index) { return (i / side + j / side) % 2 == 0 ? 4 : 1; };
    const double own = std::abs(upscaled(Boundary::periodic)[0] / 2 - 1);
    EXPECT_LT(own, std::exchange(error, own) / 3);
  }
  EXPECT_LT(error, 0.005);
}

TEST_F(ParallelFlow, BalancesMassInEveryCellAmongPocketsAndBarriers) {
  scatter({{24, 20, 18}, {}, {2, 2, 0.5}}, {0, 0, 0, 1e-9, 1e-9, 0.1});
  const Block block = {Range{0, 24}, Range{0, 20}, Range{0, 18}};
  const Medium medium(block, properties(Medium::own_area(block, world)), frame, world);
  const Heads heads = DarcySolver(medium, permeameter_sides(0)).solve(0, DarcySolver::Aim::flux);
  std::array<double, 2> through{};
  double worst = 0;
  for (Index cell = medium.own().first; cell < medium.own().end(); ++cell) {
    const auto faces = medium.faces(cell, permeameter_sides(0));
    double net = 0;
    for (int side = 0; side < 6; ++side) {
      const double flux = faces[side].conductance * heads.fall(cell, side, faces[side]);
      net += flux;
      if (side < 2 && faces[side].other == Medium::Face::outside) through[side] += flux;
    }
    worst = std::max(worst, std::abs(net));
  }
  world.sum(through);
  EXPECT_GT(through[1], 0);
  EXPECT_NEAR(-through[0] / through[1], 1, 1e-4);
  EXPECT_LT(worst, 1e-4 * through[1]);
}

TEST_F(ParallelFlow, AgreesWithOneRankOnUnevenBlocksWithInactiveCells) {
  scatter({{17, 19, 16}, {}, {2, 2, 0.5}}, {0, 1e-8, 1e-4, 1});
  for (const Boundary boundary : {Boundary::linear, Boundary::permeameter, Boundary::periodic}) {
    for (const std::array<Index, 3> blocks : {std::array<Index, 3>{1, 1, 1}, {3, 2, 2}}) {
      const FlowSpec spec{.upscale = UpscaleSpec{boundary, blocks}, .transport = TransportSpec{3, 1, 20}};
      const std::vector<double> shared = solve(spec, world);
      const std::vector<double> alone = solve(spec, Communicator());
      const FlowRecord layout(spec, frame.grid());
      for (Index n = 0; n < 3 * spec.upscale->count(); ++n) {
        const Index diagonal = n / 3 * 9 + n % 3 * 4;
        EXPECT_NEAR(shared[diagonal], alone[diagonal], 1e-4 * alone[diagonal] + 1e-14);
        EXPECT_LE(shared[diagonal], shared[layout.wiener_upper.first + n]);
      }
      for (Index n = layout.arrival_time.first; n < layout.size(); ++n)
        EXPECT_NEAR(1 / shared[n], 1 / alone[n], 1e-3 / alone[n]);
    }
  }
}

TEST_F(ParallelFlow, UsesTheTrueThicknessOfAWedge) {
  Matrix<double> top(1, 200);
  for (Index i = 0; i < 200; ++i) top(0, i) = 1 + (static_cast<double>(i) + 0.5) / 100;
  frame = Frame(Grid{{200, 1, 3}}, Layering::proportional, top, {1, 200, 0});
  conductivity = [](Index, Index, Index) { return 1; };
  const double harmonic_thickness = 2 / std::log(3.0);
  EXPECT_NEAR(upscaled(Boundary::permeameter)[0], harmonic_thickness / 2, 1e-4);
  for (const double time : arrivals(0, 3)) EXPECT_NEAR(time / (0.25 * 400 / (harmonic_thickness * 2 / 200)), 1, 1e-4);
}

// In steady flow, particles that start in proportion to the flux take the pore volume over the discharge on average.
// The first slice is made to take in water evenly.
TEST_F(ParallelFlow, MovesParticlesAtTheMeanRateOfTheWater) {
  scatter({{12, 6, 6}}, {1, 3, 9});
  conductivity = [inner = conductivity](Index i, Index j, Index k) { return i == 0 ? 1e-5 : inner(i, j, k); };
  const double discharge = upscaled(Boundary::permeameter)[0] * 36 * 2 / 12;
  std::vector<double> times = arrivals(0, 4000);
  Mean inner_time;
  const double first_slice = 0.25 * 36 / discharge;
  for (const double time : times) inner_time.add(time - first_slice);
  EXPECT_NEAR(inner_time.value() / (11 * first_slice), 1, 0.005);
  EXPECT_GT(inner_time.variance(), square(first_slice));
}

TEST_F(ParallelFlow, NeverBringsAParticleOutOfADeadEnd) {
  frame = Frame(Grid{{9, 1, 3}});
  conductivity = [](Index i, Index, Index k) { return k == 1 || (k == 2 && i == 4) ? 0 : 1; };
  EXPECT_THAT(arrivals(1, 2), ElementsAre(testing::DoubleNear(0.25 * 81 / 2, 1e-4), infinity));
}

// The stream function of flow in a plane is constant on a path, so each particle leaves with as much water beneath it
// as it came with. Both end slices are made to pass water evenly, so it leaves at the height at which it came.
TEST_F(ParallelFlow, KeepsPathsThatBendAroundALensAndComeBack) {
  frame = Frame(Grid{{24, 1, 10}, {100, 200, -5}, {2, 1, 0.5}, 90});
  conductivity = [](Index i, Index, Index k) {
    if (i == 0 || i == 23) return 1e-5;
    return i > 8 && i < 16 && k < 6 ? 1e-3 : 1;
  };
  const FlowSpec spec{.transport = TransportSpec{0, 1, 7, true}};
  const FlowRecord layout(spec, frame.grid());
  const std::vector<double> record = solve(spec, world);
  const Index steps = layout.path_times.count / 7;
  for (Index n = 0; n < 7; ++n) {
    const std::span<const double> times(&record[layout.path_times.first + n * steps], steps);
    const MatrixView<const double> points{&record[layout.path_points.first + 3 * n * steps], steps, 3};
    const Index last = std::ranges::count_if(times, [](double time) { return time >= 0; }) - 1;
    ASSERT_GE(last, 24);
    EXPECT_TRUE(std::ranges::is_sorted(times.first(last + 1)));
    EXPECT_EQ(times[last], record[layout.arrival_time.first + n]);
    EXPECT_TRUE(std::isnan(points(last + 1, 0)));
    // The grid's x runs north.
    EXPECT_NEAR(points(0, 0), 99.5, 0.5);
    EXPECT_NEAR(points(0, 1), 200, 1e-9);
    EXPECT_NEAR(points(last, 1), 248, 1e-9);
    EXPECT_NEAR(points(0, 2), -5 + 5 * (static_cast<double>(n) + 0.5) / 7, 1e-9);
    EXPECT_NEAR(points(last, 2), points(0, 2), 0.01);
    for (Index step = 0; step <= last; ++step) EXPECT_TRUE(std::abs(points(step, 1) - 224) > 3 || points(step, 2) > -2);
  }
}

TEST_F(ParallelFlow, ThinsAPathThatWindsTooFar) {
  frame = Frame(Grid{{21, 1, 20}});
  // Inlet and outlet are a cell high. Beside a taller one the water stands still, to within the solver's precision.
  conductivity = [](Index i, Index, Index k) {
    const bool shaft = i % 2 == 0 && i > 0 && i < 20;
    return shaft || k == (i < 2 || i % 4 == 1 ? 19 : 0) ? 1 : 0;
  };
  const FlowSpec spec{.transport = TransportSpec{0, 1, 1, true}};
  const FlowRecord layout(spec, frame.grid());
  const std::vector<double> record = solve(spec, world);
  EXPECT_EQ(record[layout.path_points.first], 0);
  EXPECT_EQ(record[layout.path_points.end() - 3], 21);
  EXPECT_EQ(record.back(), record[layout.arrival_time.first]);
}

TEST(Materials, AreLogNormalWithinAFaciesOnAnyRectangleAndYieldToOverprints) {
  const Grid grid{{130, 50, 10}};
  const StructureSpec structure{{CorrelationType::exponential}, {CorrelationType::exponential}, {2, 2, 1}};
  Log log;
  Materials materials(
      {.materials = {{"a", Point{1e-3, 1e-3, 1e-4}, 0.5, {structure}, 0.3}, {"none"}, {"crust", Point{1, 1, 1}}}}, 1,
      grid, log);
  materials.draw(RandomStream(1));
  std::vector<std::uint8_t> facies(grid.size());
  std::vector<std::uint8_t> overprints(grid.size());
  facies[0] = overprints[0] = no_facies;
  overprints[1] = 1;
  const Properties whole = materials.on({0, 0, 130, 50}, facies, overprints);
  EXPECT_EQ(whole.conductivity[0][0], 0);
  EXPECT_EQ(whole.conductivity[0][1], 1);
  EXPECT_EQ(whole.porosity[1], 0.3F);
  Mean logarithm;
  for (const float value : std::span(whole.conductivity[2]).subspan(2)) logarithm.add(std::log10(value));
  EXPECT_NEAR(logarithm.value(), -4, 0.05);
  EXPECT_NEAR(logarithm.variance(), 0.25, 0.02);
  EXPECT_EQ(materials.on({70, 30, 1, 1}, std::vector<std::uint8_t>(10), {}).conductivity[0][3],
            whole.conductivity[0][(3 * 50 + 30) * 130 + 70]);
}

}  // namespace
}  // namespace cyclothem
