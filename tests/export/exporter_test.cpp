#include "export/exporter.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

#include "export/number_text.hpp"
#include "grid/variable.hpp"
#include "support/scratch.hpp"
#include "support/simulation_grids.hpp"

namespace cyclothem {
namespace {

TEST(NumberText, IsThatOfPrintf) {
  std::vector<double> values = {0,        1,        2,   254,    0.35, 1e-4,  9.9999996e-5,
                                999999.4, 999999.6, 1e5, 120000, -3.5, 1e-35, 1e300};
  std::mt19937 random(1);
  for (int n = 0; n < 20000; ++n) values.push_back(std::pow(10, std::uniform_real_distribution(-31.0, 31.0)(random)));
  for (int n = -99; n < 99; ++n) values.insert(values.end(), {std::ldexp(1.0001, n), std::ldexp(0.9999, n)});
  for (const double value : values) {
    std::array<char, rounded_room> text{};
    std::array<char, rounded_room> expected{};
    ASSERT_GT(std::snprintf(expected.data(), expected.size(), "%g", value), 0);
    ASSERT_EQ(std::string(text.data(), format_rounded(value, text.data())), expected.data());
  }
}

/// Two columns of two cells: sand under clay in the west, and sand in the east.
struct ExportOnto : testing::Test {
  [[nodiscard]] ExportedGrid cells() const {
    ExportedGrid all{frame, "realization 5", {code_array("facies", "FACIES", facies, {"sand", "clay"})}};
    for (const char* keyword : {"PERMX", "PERMY", "PERMZ"})
      all.arrays.push_back({keyword, keyword, CellArray::Kind::conductivity, {1e-4F, 1e-4F, 1e-8F, 1e-4F}});
    all.arrays.push_back({"porosity", "PORO", CellArray::Kind::other, {0.25F, 0.25F, 0.5F, 0.25F}});
    return all;
  }

  Exporter exporter(const std::string& grid, ExportFormat format = ExportFormat::modflow,
                    std::optional<int> fill = {}) {
    return {format, {write_file(folder / "grid", grid), UpscalingMethod::bounds, fill}, {{1, 2, 3}, 0.1}, frame, log};
  }

  Frame frame{Grid{{2, 1, 2}, {100, 200, 0}, {10, 10, 1}}};
  std::vector<std::uint8_t> facies = {0, 0, 1, 0};
  const ModflowSample overhanging{{100, 200}, 0, {10, 10, 10, 10}, {10}, {2, 0}, {}, {1, 1, 1, 0}};
  Scratch folder;
  Log log;
};

TEST_F(ExportOnto, FillsWhatLiesOutsideOnlyIfToldToAndSaysSo) {
  EXPECT_THAT(refusal([&] { exporter(overhanging.bytes()); }),
              AllOf(HasSubstr("1 of the grid's 3 active cells"), HasSubstr("layer 1, row 1, column 3"),
                    HasSubstr("--fill"), HasSubstr("x 100 to 120"), HasSubstr("x 100 to 130")));
  const fs::path written = exporter(overhanging.bytes(), ExportFormat::modflow, 1).write(cells(), folder / "out");
  EXPECT_THAT(log.warnings(), ElementsAre(HasSubstr("1 of 3")));
  EXPECT_EQ(read_file(written / "k.txt"), "5.0005e-05\n0.0001\n1\n0\n");
  EXPECT_EQ(read_file(written / "k33.txt"), "1.9998e-08\n0.0001\n3\n0\n");
  EXPECT_EQ(read_file(written / "porosity.txt"), "0.375\n0.25\n0.1\n0\n");
  EXPECT_EQ(read_file(written / "facies.txt"), "1\n1\n2\n0\n");
  EXPECT_EQ(read_file(written / "fraction-2.txt"), "0.5\n0\n1\n0\n");
}

TEST_F(ExportOnto, RefusesAGridThatMissesTheStudyEvenWithAFill) {
  const std::string bytes = ModflowSample{{0, 0}, 0, {10}, {10}, {2, 0}}.bytes();
  EXPECT_THAT(refusal([&] { exporter(bytes, ExportFormat::modflow, 1); }), HasSubstr("misses the study"));
  EXPECT_THAT(refusal([&] { exporter(bytes, ExportFormat::eclipse); }), HasSubstr("must be modflow"));
}

TEST_F(ExportOnto, FindsTheGapsOfOneRealization) {
  const Exporter onto = exporter(ModflowSample{{100, 200}, 0, {10, 10}, {10}, {2, 1, 0}}.bytes());
  onto.check(facies, "realization 5");
  facies[3] = no_facies;
  EXPECT_THAT(refusal([&] { onto.check(facies, "realization 5"); }),
              AllOf(HasSubstr("realization 5"), HasSubstr("column 2")));
  EXPECT_THAT(refusal([&] { onto.write(cells(), folder / "out"); }), HasSubstr("column 2"));
  EXPECT_FALSE(fs::exists(folder / "out"));
}

TEST_F(ExportOnto, GivesATurnedStudysOwnEclipseGridItsOwnValues) {
  frame = Frame(Grid{{2, 1, 2}, {612000, 5184000, 0}, {10, 10, 1}, 37});
  const fs::path own = Exporter(ExportFormat::eclipse).write(cells(), folder / "own");
  const std::string grid = read_file(own / "grid.inc");
  const fs::path onto = exporter(grid, ExportFormat::eclipse).write(cells(), folder / "onto");
  EXPECT_THAT(read_file(own / "properties.inc"), HasSubstr("PORO\n 0.5 3*0.25\n/"));
  for (const char* file : {"properties.inc", "regions.inc"}) EXPECT_EQ(read_file(onto / file), read_file(own / file));
  EXPECT_THAT(refusal([&] { exporter("GRIDUNIT\n 'FEET' /\n" + grid, ExportFormat::eclipse); }),
              AllOf(HasSubstr("other units"), HasSubstr("FEET"), HasSubstr("the study's deposit")));
  frame.set_crs({.unit = "0.304800609601219 m"});
  const fs::path feet = exporter("GRIDUNIT\n 'FEET' /\n" + grid, ExportFormat::eclipse).write(cells(), folder / "feet");
  EXPECT_EQ(read_file(feet / "properties.inc"), read_file(own / "properties.inc"));
  EXPECT_THAT(refusal([&] { exporter("MAPUNITS\n METRES /\nGRIDUNIT\n FEET /\n" + grid, ExportFormat::eclipse); }),
              HasSubstr("FEET and METRES"));
}

}  // namespace
}  // namespace cyclothem
