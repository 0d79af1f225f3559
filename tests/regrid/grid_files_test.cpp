#include <string>
#include <vector>

#include "regrid/coverage.hpp"
#include "support/scratch.hpp"
#include "support/simulation_grids.hpp"

namespace cyclothem {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

auto is_at(const Point& place) { return Pointwise(DoubleNear(1e-9), place); }

const ModflowSample quarter_turned{
    {100, 200}, 90, {10, 20}, {1, 2, 3}, {5, 3, 0}, {}, {1, 1, 1, 0, 1, 1, 1, -1, 1, 1, 1, 2}};

const std::string two_cells =
    "SPECGRID\n 2 1 1 1 F /\n"
    "COORD\n 0 0 0 0 0 10  4 0 0 6 0 10  8 0 0 8 0 10\n 0 3 0 0 3 10  4 3 0 6 3 10  8 3 0 8 3 10 /\n"
    "ZCORN\n 8*1 8*5 /\n";

TEST(BinaryGridFile, HasItsFirstRowFarthestAlongYAndTurnsAboutTheLowerLeftCorner) {
  const auto grid = quarter_turned.grid();
  EXPECT_THAT(grid->shape, ElementsAre(2, 3, 2));
  EXPECT_THAT(grid->active, ElementsAre(1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1));
  EXPECT_THAT(grid->corners(1).front(), is_at({95, 210, 3}));
  EXPECT_THAT(grid->corners(1).back(), is_at({94, 230, 5}));
  EXPECT_THAT(grid->corners(10).front(), is_at({100, 200, 0}));
  EXPECT_EQ(cell_name(*grid, 9), "layer 2, row 2, column 2");
  EXPECT_EQ(extent_of(*grid).text(), "x 94 to 100, y 200 to 230, elevation 0 to 5");
}

TEST(BinaryGridFile, IsRefusedWhereverItIsCutShort) {
  const std::string bytes = quarter_turned.bytes();
  for (std::size_t size = 5; size < bytes.size(); ++size)
    ASSERT_THAT(refusal([&] { parse_binary_grid_file("model.grb", bytes.substr(0, size)); }), HasSubstr("cut short"))
        << size;
}

TEST(BinaryGridFile, NamesWhatItCannotTake) {
  const auto refused = [](const std::string& from, const std::string& to) {
    return refusal([&] { parse_binary_grid_file("model.grb", replaced(quarter_turned.bytes(), from, to)); });
  };
  EXPECT_THAT(refused("GRID DIS ", "GRID DISU"), AllOf(HasSubstr("model.grb"), HasSubstr("DISU"), HasSubstr("DISV")));
  EXPECT_THAT(refused("DELC", "DELX"), HasSubstr("no DELC"));
  EXPECT_THAT(refused("DELR DOUBLE NDIM 1 2", "DELR DOUBLE NDIM 1 1"), HasSubstr("damaged"));
}

TEST(CornerPoint, FollowsItsPillarsAndItsMapAxesOfEitherHand) {
  EXPECT_THAT(corner_point_grid(two_cells)->corners(0)[1], is_at({5, 0, -5}));
  EXPECT_THAT(corner_point_grid(two_cells)->corners(0)[7], is_at({4.2, 3, -1}));
  EXPECT_THAT(corner_point_grid("MAPAXES\n 93 50 100 50 100 52 /\n" + two_cells)->corners(0)[3], is_at({97, 55, -5}));
  EXPECT_THAT(corner_point_grid("MAPAXES\n 107 50 100 50 100 52 /\n" + two_cells)->corners(0)[3], is_at({103, 55, -5}));
  EXPECT_THAT(
      corner_point_grid("MAPAXES\n 93 50 100 50 100 52 /\nGRIDUNIT\n 'METRES' 'MAP' /\n" + two_cells)->corners(0)[3],
      is_at({5, 3, -5}));
}

TEST(CornerPoint, IsReadAsProgramsSaveIt) {
  const Scratch folder;
  write_file(folder / "parts/coord.inc",
             "NOECHO\r\ncoord -- pillars / two a line\r\n 2*0 0 2*0 1.0D+01 4 0 0 6 0 10 8 0 0 8 0 10\r\n"
             " 0 3 0 0 3 10,4 3 0 6 3 10 8 3 0 8 3 10/ the rest is ZCORN\r\nECHO\r\n");
  write_file(folder / "parts/zcorn.inc", "ZCORN\n 8*1--top\n 8*5\n/");
  write_file(folder / "grid.grdecl",
             "\xef\xbb\xbfPINCH\n/\nINCLUDE\n 'parts/coord.inc' /\nINCLUDE\n parts/zcorn.inc /\nFAULTS\n 'COORD' 1 1 1 "
             "1 1 1 X /\n/\n"
             "COPY\n ACTNUM MULTNUM /\n/\nDIMENS\n 2 1 1 /\nACTNUM\n 0 1 /\nCARFIN\n L 1 1 1 1 1 1 2 2 2 /\nACTNUM\n "
             "8*1 /\nENDFIN\n");
  const auto grid = read_simulation_grid(folder / "grid.grdecl");
  EXPECT_THAT(grid->active, ElementsAre(0, 1));
  EXPECT_EQ(grid->corners(1), corner_point_grid(two_cells)->corners(1));
  write_file(folder / "parts/zcorn.inc", "ZCORN\n 8*1 8*6 /");
  EXPECT_NE(read_simulation_grid(folder / "grid.grdecl")->fingerprint, grid->fingerprint);
}

TEST(CornerPoint, CountsCellsWithNoThicknessAsInactive) {
  const auto grid = corner_point_grid(replaced(two_cells, "8*5", "1 1 5 5 1 1 5 5"));
  EXPECT_THAT(grid->active, ElementsAre(0, 1));
  EXPECT_EQ(grid->collapsed, 1);
}

TEST(CornerPoint, NamesTheLineAndTheFault) {
  const auto refused = [](const std::string& from, const std::string& to) {
    return refusal([&] { corner_point_grid(replaced(two_cells, from, to)); });
  };
  EXPECT_THAT(refused("8*5 /", "3*5"), AllOf(HasSubstr("cut short"), HasSubstr("11 of its 16")));
  EXPECT_THAT(refused("8*5", "9*5"), AllOf(HasSubstr(Location{"grid.grdecl", 6}.text()), HasSubstr("17 values")));
  EXPECT_THAT(refused("8*5", "8*x"), AllOf(HasSubstr(Location{"grid.grdecl", 7}.text()), HasSubstr("8*x")));
  EXPECT_THAT(refused("8*1 8*5", "8*-1 8*-5"), HasSubstr("depths"));
  EXPECT_THAT(refused("1 F", "1 T"), HasSubstr("radial"));
  EXPECT_THAT(refused("2 1 1 1", "9999 9999 9999 1"), HasSubstr("limit"));
  EXPECT_THAT(refused("ZCORN", "TOPS"), HasSubstr("no ZCORN"));
  EXPECT_THAT(refused("ZCORN", "EQUALS\n ACTNUM 0 /\n/\nZCORN"), HasSubstr("changes ACTNUM"));
  EXPECT_THAT(refused("ZCORN", "MAPAXES\n 6*0 /\nZCORN"), HasSubstr("one line"));
}

TEST(SimulationGrid, TellsWhatAFileOfAnotherKindIs) {
  const Scratch folder;
  const auto refused = [&](const std::string& bytes) {
    return refusal([&] { read_simulation_grid(write_file(folder / "grid", bytes)); });
  };
  EXPECT_THAT(refused("BEGIN DIMENSIONS\n NLAY 1\nEND DIMENSIONS\n"), HasSubstr(".grb"));
  EXPECT_THAT(refused(std::string("\0\0\0\x10", 4) + "FILEHEAD"), HasSubstr("EGRID"));
  EXPECT_THAT(refused("INCLUDE\n 'grid' /\n"), HasSubstr("include itself"));
  EXPECT_THAT(refusal([&] { read_simulation_grid(folder / "absent"); }), HasSubstr("cannot read"));
}

TEST(Extents, PointToTheLikelyCause) {
  const Frame frame(Grid{{10, 10, 10}, {612000, 5184000, -40}, {10, 10, 1}});
  const auto message = [&](const PlanPoint& origin, double width, double top, double base) {
    return compare_extents(frame, *ModflowSample{origin, 0, {width}, {width}, {top, base}}.grid());
  };
  EXPECT_THAT(message({612000 / 0.3048, 5184000 / 0.3048}, 328, -100, -130), HasSubstr("in feet"));
  EXPECT_THAT(message({612000, 5184000}, 328, -100, -130), HasSubstr("in feet"));
  EXPECT_THAT(message({612000, 5184000}, 100, 40, 30), HasSubstr("depths for elevations"));
  EXPECT_THAT(message({0, 0}, 100, -30, -40), HasSubstr("XORIGIN"));
  EXPECT_THAT(message({700000, 5184000}, 100, -30, -40),
              AllOf(HasSubstr("x 612000 to 612100"), HasSubstr("x 700000 to 700100"), HasSubstr("coordinate system")));
}

}  // namespace
}  // namespace cyclothem
