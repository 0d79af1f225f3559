#include "geo/geotiff.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "geo/gdal.hpp"

namespace cyclothem {
namespace {

/// From pixel and line to world coordinates. Lines run from the grid's last row to its first, so that north is up.
std::array<double, 6> geotransform_of(const Grid& grid) {
  const Point corner = grid.to_world({grid.origin[0], grid.end(1), 0});
  const double cosine = std::cos(grid.angle * pi / 180);
  const double sine = std::sin(grid.angle * pi / 180);
  return {corner[0], cosine * grid.spacing[0], sine * grid.spacing[1],
          corner[1], sine * grid.spacing[0],   -cosine * grid.spacing[1]};
}

}  // namespace

std::string encode_geotiff(const Frame& frame, std::span<const MapBand> bands) {
  const gdal::Session session({}, "writing a GeoTIFF");
  const gdal::MemoryFolder folder;
  const std::string path = folder.path_of("map.tif");
  const auto width = static_cast<int>(frame.grid().nx());
  const auto height = static_cast<int>(frame.grid().ny());
  const std::array<gdal::Text, 4> options = {"COMPRESS=DEFLATE", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER", nullptr};
  gdal::Owned map(gdal::create_raster(gdal::driver_named("GTiff"), path.c_str(), width, height,
                                      static_cast<int>(bands.size()), gdal::float32, options.data()),
                  [](gdal::Handle handle) { gdal::close_dataset(handle); });
  if (!map) session.fail("cannot make a GeoTIFF");
  gdal::set_geotransform(map.get(), geotransform_of(frame.grid()).data());
  if (!frame.crs().wkt.empty()) gdal::set_raster_system(map.get(), frame.crs().wkt.c_str());
  for (int n = 0; n < std::ssize(bands); ++n) {
    gdal::Handle band = gdal::band_at(map.get(), n + 1);
    gdal::set_description(band, bands[n].name.c_str());
    gdal::set_no_data(band, not_a_number);
    for (int line = 0; line < height; ++line) {
      const std::span<const double> row = bands[n].values.row(height - 1 - line);
      std::vector<float> values(row.begin(), row.end());
      gdal::raster_io(band, gdal::write_access, 0, line, width, 1, values.data(), width, 1, gdal::float32, 0, 0);
    }
  }
  map.reset();
  session.check("cannot make a GeoTIFF");
  std::uint64_t size = 0;
  const char* bytes = gdal::memory_of_file(path.c_str(), &size, 0);
  return {bytes, size};
}

}  // namespace cyclothem
