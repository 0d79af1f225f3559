#include "field/kriging/scattered.hpp"
#include "grid/frame.hpp"
#include "grid/point_table.hpp"
#include "grid/raster.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

TEST(Tiling, CoversEachColumnOnce) {
  for (const std::array<Index, 3> cells :
       {std::array<Index, 3>{1, 1, 50}, {129, 25, 3}, {700, 300, 9}, {40, 40, 900'000}}) {
    const Tiling tiling({cells});
    Matrix<int> covered(cells[1], cells[0]);
    for (Index n = 0; n < tiling.count(); ++n) {
      for (Index offset = 0; offset < tiling[n].columns(); ++offset)
        ++covered(tiling[n].column(offset).j, tiling[n].column(offset).i);
    }
    EXPECT_THAT(std::vector(covered.values().begin(), covered.values().end()), testing::Each(1));
    EXPECT_LE(tiling.largest().columns() * cells[2], 1 << 21);
  }
}

TEST(Frame, PlacesEachLayeringBetweenItsSurfaces) {
  struct Expected {
    Layering layering;
    double lowest_centre;
    Index first;
    Index count;
  };
  const Grid grid{{1, 1, 10}, {0, 0, 100}, {1, 1, 1}};
  for (const Expected& expected : {Expected{Layering::horizontal, 100.5, 2, 5},
                                   {Layering::proportional, 102.25, 0, 10},
                                   {Layering::follow_top, 97.5, 5, 5},
                                   {Layering::follow_base, 102.5, 0, 5}}) {
    const Frame frame(grid, expected.layering, {1, 1, 107.0}, {1, 1, 102.0});
    EXPECT_DOUBLE_EQ(frame.elevation({}, 100.5), expected.lowest_centre);
    EXPECT_DOUBLE_EQ(frame.level({}, expected.lowest_centre), 100.5);
    EXPECT_EQ(frame.active({}).first, expected.first);
    EXPECT_EQ(frame.active({}).count, expected.count);
    EXPECT_EQ(Frame(grid, expected.layering, {1, 1, not_a_number}, {1, 1, 102.0}).active_cells(), 0);
    EXPECT_EQ(Frame(grid, expected.layering, {1, 1, 102.0}, {1, 1, 107.0}).active_cells(), 0);
  }
}

TEST(Frame, HoldsNothingOutsideItsOutline) {
  Frame frame(Grid{{2, 1, 2}});
  Matrix<std::uint8_t> inside(1, 2);
  inside(0, 1) = 1;
  frame.set_outline(inside);
  std::vector<std::uint8_t> codes(4);
  frame.mask({0, 0, 2, 1}, codes);
  EXPECT_THAT(codes, ElementsAre(255, 0, 255, 0));
  EXPECT_EQ(frame.active_cells(), 2);
}

Raster raster_of(const std::string& text) { return parse_ascii_raster({"top.asc", text}).value(); }

TEST(Raster, EsriAndIrapGiveTheSamePlane) {  // z = x / 10 + y
  const Raster esri = raster_of("NCOLS 3\nnrows 2\nxllcorner 95\nyllcorner -5\ncellsize 10\n20 21 22\n10 11 12\n");
  const Raster irap = raster_of("-996 2 10 10\n100 120 0 10\n3 0 100 0\n0 0 0 0 0 0 0\n10 11 12 20\n21 22\n");
  const Raster flipped = raster_of("-996 2 10 -10\n100 120 10 0\n3 0 100 10\n0 0 0 0 0 0 0\n20 21 22 10 11 12\n");
  for (const Raster& raster : {esri, irap, flipped}) {
    EXPECT_NEAR(raster.at(113, 2), 13.3, 1e-12);
    EXPECT_NEAR(raster.at(96, 14), 20, 1e-12);
    EXPECT_TRUE(std::isnan(raster.at(94, 0)));
  }
  const Raster turned = raster_of("-996 2 10 10\n100 120 0 10\n3 90 100 0\n0 0 0 0 0 0 0\n10 11 12 20 21 9999900\n");
  EXPECT_NEAR(turned.at(100, 20), 12, 1e-9);
  EXPECT_NEAR(turned.at(90, 0), 20, 1e-9);
  EXPECT_TRUE(std::isnan(turned.at(90, 20)));
}

TEST(Raster, NamesItsFaults) {
  const std::string header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
  EXPECT_THAT(refusal([&] { raster_of(header + "1 2\n3\n"); }), HasSubstr("2 by 2 values, but 3 follow"));
  EXPECT_THAT(refusal([&] { raster_of(header + "1 2\n3 x\n"); }), HasSubstr("top.asc:7: 'x' is not a number"));
  EXPECT_THAT(refusal([&] {
                parse_surface_points({"top.asc", "x,y,z\n1,2,3\n4,5,high\n"});
              }),
              HasSubstr("top.asc:3: z is 'high'"));
  EXPECT_THAT(refusal([&] {
                parse_surface_points({"top.asc", "x,y,depth\n1,2,3\n"});
              }),
              HasSubstr("top.asc:1: no z column"));
  for (const std::string mark : {"-3.4e38", "null", "nan", "none"})
    EXPECT_TRUE(std::isnan(raster_of(replaced(header + "NODATA_value ?\n1 2\n3 ?\n", "?", mark)).at(1.5, 0.5))) << mark;
}

TEST(Raster, ReadsPointsWithAnyHeaderOrNone) {
  for (const char* text :
       {"1.5 2 3\n4 5 -6\n", "x,y,z\n1.5,2,3\n4,5,-6\n", "Top\nX (m);Y (m);Z (m)\n1,5;2;3\n4;5;-6\n",
        "1,5\t2\t3\n4\t5\t-6", "y,x,z\n2,1.5,3\n5,4,-6\n", "north,east,bedrock\n2,1.5,3\n7,7,-9999\n5,4,-6\n",
        "id,Easting,Northing,Elevation\n1,1.5,2,3\n2,4,5,-6\n"}) {
    EXPECT_THAT(parse_surface_points({"p", text}).points, ElementsAre(Point{1.5, 2, 3}, Point{4, 5, -6})) << text;
  }
}

TEST(KrigeSurface, PassesThroughFewPointsAndFollowsMany) {
  const Grid grid{{20, 15, 1}};
  const Matrix<double> few = krige_surface({{0.5, 0.5, 3}, {10.5, 0.5, 8}, {4.5, 9.5, -1}, {4.5, 9.5, 1}}, grid);
  EXPECT_NEAR(few(0, 10), 8, 1e-9);
  EXPECT_NEAR(few(9, 4), 0, 1e-9);
  std::vector<Point> many;
  const auto height = [](double x, double y) { return std::sin(x / 4) + y / 5; };
  for (int n = 0; n < 3000; ++n) {
    const double x = 22 * std::fmod(n * 0.7548776662, 1) - 1;
    const double y = 17 * std::fmod(n * 0.5698402910, 1) - 1;
    many.push_back({x, y, height(x, y)});
  }
  const Matrix<double> surface = krige_surface(many, grid);
  for (Index n = 0; n < grid.columns(); ++n)
    EXPECT_NEAR(surface(n / 20, n % 20), height(grid.centre(0, n % 20), grid.centre(1, n / 20)), 0.005);
}

}  // namespace
}  // namespace cyclothem
