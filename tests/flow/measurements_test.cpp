#include "flow/measurements.hpp"

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "flow/properties.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

TEST(Measurements, AreReadAsASpreadsheetSavesThem) {
  const std::vector<Measurement> all =
      parse_measurements({"tests.csv",
                          "Slug tests\nWell;K (m/s);Easting;Northing;Elevation "
                          "[m];log10_error\nA;1,5E-04;10,5;20;-3;0,3\nB;2E-6;11;21;-4;\n"});
  ASSERT_EQ(all.size(), 2);
  EXPECT_EQ(all[0].place, (Point{10.5, 20, -3}));
  EXPECT_EQ(all[0].conductivity, 1.5e-4);
  EXPECT_EQ(all[0].log10_error, 0.3);
  EXPECT_EQ(all[1].log10_error, 0);
}

TEST(Measurements, AreRefusedWithEveryBadLine) {
  const auto refused = [](const std::string& text) {
    return refusal([&] { parse_measurements({"tests.csv", text}); });
  };
  EXPECT_THAT(refused("x,y,z,conductivity,log10_error\n1,2,3,-4.2,0\n1,2,,1e-4,0\n1,2,3,1e-4,-1\n"),
              AllOf(HasSubstr("logarithm"), HasSubstr("z is empty"), HasSubstr(Location{"tests.csv", 4}.text())));
  EXPECT_THAT(refused("x,y,depth,conductivity\n1,2,3,1e-4\n"), HasSubstr("no column is headed z"));
  EXPECT_THAT(refused("x,y,z,conductivity,error\n1,2,3,1e-4,0.2\n"), HasSubstr("log10_error"));
}

TEST(Measurements, FindTheirCellsInATurnedGridBetweenSurfaces) {
  const Frame frame(Grid{{4, 3, 5}, {100, 200, 0}, {10, 10, 1}, 90}, Layering::proportional, Matrix<double>(3, 4, 30),
                    Matrix<double>(3, 4, 20));
  FlowSpec spec;
  spec.measurements = {{{125, 215, 25}, 1e-4}, {{75, 215, 27}, 1e-5}};
  Log log;
  const std::vector<MeasuredCell> cells = locate_measurements(spec, frame, log);
  ASSERT_EQ(cells.size(), 1);
  EXPECT_EQ(cells[0].column, (Column{1, 2}));
  EXPECT_EQ(cells[0].k, 3);
  EXPECT_THAT(log.warnings(), ElementsAre(HasSubstr("1 of 2: (125, 215, 25)")));
  spec.measurements.pop_back();
  EXPECT_THAT(refusal([&] { locate_measurements(spec, frame, log); }), HasSubstr("elevation"));
}

// With one datum d of error variance e, a cell at the correlation ρ has the mean ρ d / (1 + e) and the variance
// 1 − ρ² / (1 + e), on the standard scale.
TEST(Measurements, ConditionTheFieldOfTheirOwnMaterialBySimpleKriging) {
  const Grid grid{{1, 1, 4}, {}, {1, 1, 1}};
  const StructureSpec structure{{CorrelationType::exponential}, {CorrelationType::exponential}, {2, 2, 2}};
  FlowSpec spec;
  spec.materials = {{"sand", Point{1e-4, 2e-4, 1e-5}, 0.5, {structure}},
                    {"silt", Point{1e-6, 1e-6, 1e-6}, 1, {structure}},
                    {"clay", Point{1e-9, 1e-9, 1e-9}}};
  Log log;
  Materials materials(spec, 3, grid, log);
  const std::vector<std::uint8_t> facies = {0, 0, 1, 2};
  const std::vector<MeasuredMaterial> measured = {
      {{{0, 0}, 0, 1e-3, 0.25}, 0}, {{{0, 0}, 2, 3e-8, 0}, 1}, {{{0, 0}, 3, 1, 0}, 2}};
  EXPECT_FALSE(materials.uses(measured.back()));
  constexpr int draws = 2000;
  double sum = 0;
  double squares = 0;
  for (int n = 0; n < draws; ++n) {
    materials.draw(RandomStream(1).child(n), measured);
    const Properties properties = materials.on({}, facies, {});
    ASSERT_NEAR(properties.conductivity[0][2] / 3e-8, 1, 2e-3);
    ASSERT_EQ(properties.conductivity[0][3], 1e-9F);
    const double standard = std::log10(properties.conductivity[1][1] / 2e-4) / 0.5;
    sum += standard;
    squares += square(standard);
  }
  const double correlation = std::exp(-0.5);
  EXPECT_NEAR(sum / draws, correlation * 2 / 1.25, 0.07);
  EXPECT_NEAR(squares / draws - square(sum / draws), 1 - square(correlation) / 1.25, 0.08);
}

}  // namespace
}  // namespace cyclothem
