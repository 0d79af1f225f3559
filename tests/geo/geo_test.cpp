#include <fmt/format.h>

#include <array>
#include <random>

#include "geo/crs.hpp"
#include "geo/gdal.hpp"
#include "geo/geotiff.hpp"
#include "geo/outline_file.hpp"
#include "geo/surface_file.hpp"
#include "grid/outline.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

std::string picture_of(const Matrix<std::uint8_t>& inside) {
  std::string picture;
  for (Index j = 0; j < inside.rows(); ++j) {
    for (const std::uint8_t value : inside.row(j)) picture += value == 1 ? '#' : '.';
    picture += ' ';
  }
  return picture;
}

/// A point is inside if the ring winds about it an odd number of times.
TEST(Outline, AgreesWithTheWindingNumber) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(-2, 12);
  const Grid grid{{10, 9, 1}};
  for (int trial = 0; trial < 30; ++trial) {
    std::vector<Point> ring(3 + trial % 7);
    for (Point& vertex : ring)
      vertex = {place(random), trial % 2 == 0 ? std::round(place(random)) + 0.5 : place(random), 0};
    const Matrix<std::uint8_t> inside = columns_within(outline_through(ring), grid);
    for (Index n = 0; n < grid.columns(); ++n) {
      const auto bearing = [&](const Point& p) {
        return std::atan2(p[1] - grid.centre(1, n / 10) - 1e-9, p[0] - grid.centre(0, n % 10));
      };
      double winding = 0;
      for (std::size_t v = 0; v < ring.size(); ++v)
        winding += std::remainder(bearing(ring[(v + 1) % ring.size()]) - bearing(ring[v]), 2 * pi);
      EXPECT_EQ(inside(n / 10, n % 10), std::abs(std::lround(winding / (2 * pi))) % 2) << trial << " " << n;
    }
  }
}

TEST(Outline, IsATableOfRingsInWorldCoordinates) {
  const Scratch scratch;
  const Grid grid{{3, 3, 1}};
  const auto read = [&](const std::string& text, const Grid& on) {
    return picture_of(read_outline(write_file(scratch / "o", text), on, ""));
  };
  EXPECT_EQ(read("x,y\n0,0\n3,0\n3,3\n0,3\n0,0\n1,1\n2,1\n2,2\n1,2\n", grid), "### #.# ### ");
  EXPECT_EQ(read("5,1\n0,0\n3,0\n3,1\n0,1\n0,0\n", grid), "### ... ... ");
  EXPECT_EQ(read("0 0\n0 3\n-1 3\n-1 0\n", {{3, 3, 1}, {}, {1, 1, 1}, 90}), "### ... ... ");
  EXPECT_THAT(refusal([&] { read("x,y\n10,10\n11,10\n11,11\n", grid); }),
              HasSubstr("no column of the grid lies inside"));
}

TEST(Crs, NamesTheUtmZone) {
  EXPECT_EQ(utm_zone_of(9, 48), "EPSG:32632");
  EXPECT_EQ(utm_zone_of(-179, -1), "EPSG:32701");
  EXPECT_EQ(utm_zone_of(357, 55), "EPSG:32630");
}

struct WithGdal : testing::Test {
  void SetUp() override {
    if (!gdal::installed()) GTEST_SKIP() << "GDAL is not installed";
  }

  static double plane(const Point& place) { return 50 + (place[0] - 500000) / 10 + (place[1] - 5000000) / 5; }

  void expect_plane(const fs::path& path, const Grid& on, const std::string& crs = "") {
    const auto surface = std::get<Matrix<double>>(read_surface(path, on, crs, log));
    for (Index n = 0; n < on.columns(); ++n)
      EXPECT_NEAR(surface.values()[n], plane(on.world_centre({n % on.nx(), n / on.nx()})), 0.002) << path << " " << n;
  }

  /// A GeoTIFF of the plane, on a grid in any system.
  fs::path write_plane(const Grid& on, const std::string& crs) {
    Frame frame(on);
    frame.set_crs(describe_crs(crs, {}));
    std::vector<Point> centres(on.columns());
    for (Index n = 0; n < on.columns(); ++n) centres[n] = on.world_centre({n % on.nx(), n / on.nx()});
    project_points(centres, crs, utm, {});
    std::array<MapBand, 1> bands = {{{"top", {on.ny(), on.nx()}}}};
    std::ranges::transform(centres, bands[0].values.values().begin(), plane);
    return write_file(scratch / "top.tif", encode_geotiff(frame, bands));
  }

  const std::string utm = "EPSG:32632";
  const Grid grid{{3, 2, 1}, {500000, 5000000, 0}, {5, 4, 1}};
  Scratch scratch;
  Log log;
};

/// On its central meridian, a UTM northing is 0.9996 of the meridian's arc, which to 45° is 4,984,944.378 m on WGS 84.
TEST_F(WithGdal, ProjectsLongitudeFirst) {
  std::array<Point, 2> points = {{{9, 45, 7}, {9, 95, 0}}};
  project_points(points, wgs84, utm, {});
  EXPECT_THAT(points[0], testing::Pointwise(testing::DoubleNear(0.001), Point{500000, 0.9996 * 4984944.378, 7}));
  EXPECT_TRUE(std::isnan(points[1][0]));
}

TEST_F(WithGdal, DescribesASystemAndOpensNoFileForIt) {
  const CoordinateSystem crs = describe_crs("epsg:27700", {});
  EXPECT_EQ(crs.grid_mapping, "transverse_mercator");
  EXPECT_THAT(crs.parameters, Contains(testing::Pair("false_northing", ElementsAre(-100000))));
  EXPECT_EQ(describe_crs(crs.wkt, {}).parameters, crs.parameters);
  EXPECT_THAT(refusal([] { describe_crs(wgs84, {}); }), HasSubstr("not projected"));
  const fs::path named = write_file(scratch / "system.wkt", crs.wkt);
  EXPECT_THAT(refusal([&] { describe_crs(named.string(), {}); }), HasSubstr("no known coordinate system"));
  EXPECT_THAT(refusal([&] { describe_crs("+proj=utm +zone=32 +nadgrids=" + named.string(), {}); }),
              HasSubstr("never opened"));
}

TEST_F(WithGdal, ReadsATurnedGeoTiffOntoATurnedGrid) {
  const fs::path path = write_plane({{40, 30, 1}, {499950, 4999900, 0}, {6, 7, 1}, 20}, utm);
  expect_plane(path, grid);
  expect_plane(path, {grid.cells, grid.origin, grid.spacing, -115}, utm);
  EXPECT_THAT(refusal([&] { read_surface(path, {}, "", log); }), HasSubstr("lies outside the grid"));
}

TEST_F(WithGdal, ProjectsARasterInAnotherSystem) {
  std::array<Point, 1> corner = {{{499950, 4999950, 0}}};
  project_points(corner, utm, "EPSG:32631", {});
  expect_plane(write_plane({{30, 30, 1}, corner[0], {5, 5, 1}}, "EPSG:32631"), grid, utm);
}

TEST_F(WithGdal, SurferAndZmapExtentsAreThoseOfTheNodes) {
  expect_plane(write_file(scratch / "a", "DSAA\n2 2\n500000 500020\n5000000 5000010\n50 54\n50 52\n52 54\n"), grid);
  expect_plane(write_file(scratch / "b",
                          "!" + std::string(2000, '-') +
                              "\n@top HEADER, GRID, 4\n6, -99999.0, , 1, 1\n"
                              "2, 2, 500000, 500020, 5000000, 5000010\n0.0, 0.0, 0.0\n@\n  52.0  50.0\n  54.0  52.0\n"),
               grid);
  EXPECT_THAT(refusal([&] {
                read_surface(write_file(scratch / "c", "DSAA\n2 2\n500000 500020\n5000000 5000010\n50 54\n50\n"), grid,
                             "", log);
              }),
              HasSubstr("cut short"));
}

TEST_F(WithGdal, ARasterThatPointsAtAnotherFileIsRefused) {
  write_plane(grid, utm);
  const fs::path path =
      write_file(scratch / "linked.tif", R"(<VRTDataset rasterXSize="3" rasterYSize="2"><VRTRasterBand><SimpleSource>
    <SourceFilename relativeToVRT="1">top.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>)");
  EXPECT_THAT(refusal([&] { read_surface(path, grid, "", log); }), HasSubstr("a VRT that points at other files"));
}

TEST_F(WithGdal, ReadsOutlinesFromGeoJsonShapefilesAndGeoPackages) {
  std::array<Point, 4> ring = {
      {{499990, 4999990, 0}, {500010, 4999990, 0}, {500010, 5000004, 0}, {499990, 5000004, 0}}};
  const auto write_json = [&] {
    std::vector<std::string> vertices;
    for (const int n : {0, 1, 2, 3, 0}) vertices.push_back(fmt::format("[{}, {}]", ring[n][0], ring[n][1]));
    return write_file(scratch / "o.json",
                      fmt::format(R"({{"type": "Polygon", "coordinates": [[{}]]}})", fmt::join(vertices, ",")));
  };
  EXPECT_EQ(picture_of(read_outline(write_json(), grid, "")), "##. ... ");
  EXPECT_THAT(refusal([&] { read_outline(write_json(), grid, utm); }), HasSubstr("holds longitudes and latitudes"));
  project_points(ring, utm, wgs84, {});
  const fs::path json = write_json();
  for (const auto& [driver, name] : {std::pair("ESRI Shapefile", "o.shp"), {"GPKG", "o.gpkg"}}) {
    const gdal::Session session({}, "the test");
    const gdal::Owned source = session.open(json.string(), "GeoJSON");
    gdal::Handle copy = gdal::create_raster(gdal::driver_named(driver), (scratch / name).c_str(), 0, 0, 0, 0, nullptr);
    gdal::Function<gdal::Handle(gdal::Handle, gdal::Handle, gdal::Text, void*)>("GDALDatasetCopyLayer")(
        copy, gdal::layer_at(source.get(), 0), "o", nullptr);
    gdal::close_dataset(copy);
  }
  for (const char* name : {"o.json", "o.shp", "o.gpkg"})
    EXPECT_EQ(picture_of(read_outline(scratch / name, grid, utm)), "##. ... ") << name;
  fs::remove(scratch / "o.shx");
  EXPECT_EQ(picture_of(read_outline(scratch / "o.shp", grid, utm)), "##. ... ");
}

}  // namespace
}  // namespace cyclothem
