#include "geo/gdal_raster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/text.hpp"
#include "core/text_file.hpp"
#include "geo/sidecars.hpp"
#include "grid/raster.hpp"

namespace cyclothem {
namespace {

constexpr double most_nodes_at_once = 16e6;   ///< 128 MB of doubles.
constexpr double most_nodes_read = 4e9;       ///< A metre's grid over 60 km by 60 km.
constexpr double most_nodes_a_block = 250e6;  ///< GDAL unpacks a strip or a tile whole.

/// Comments that begin with '!', and then "@name, GRID, 5".
bool is_zmap(std::string_view text) {
  for (const std::string_view line : split(text, '\n')) {
    if (line.starts_with('!') || line.find_first_not_of(" \t\r") == std::string_view::npos) continue;
    return line.starts_with('@') && fold(line).find("grid") != std::string::npos;
  }
  return text.starts_with('!');
}

gdal::Owned open_raster(const std::filesystem::path& path, std::string_view driver, const gdal::Session& session,
                        gdal::MemoryFolder& folder) {
  if (driver == "GTiff") {
    std::vector<std::string> siblings = {path.filename().string()};
    if (const auto world_file = find_sidecar(path, ".tfw")) siblings.push_back(world_file->filename().string());
    // With "/." before it, no path can begin like one of GDAL's virtual file systems.
    return session.open("/." + std::filesystem::absolute(path).string(), driver.data(), siblings);
  }
  std::string bytes = driver == "GSBG" || driver == "GS7BG" ? read_bytes(path) : read_text_file(path).text;
  if (driver == "ZMap") {  // The driver looks for the header in the first kilobyte only.
    std::size_t start = 0;
    while (start < bytes.size() && bytes[start] != '@') start = std::min(bytes.find('\n', start), bytes.size() - 1) + 1;
    bytes.erase(0, start);
  }
  return session.open(folder.add("raster", std::move(bytes)), driver.data());
}

}  // namespace

const char* GdalRaster::driver_for(std::string_view first_bytes) {
  using namespace std::string_view_literals;
  for (const std::string_view mark : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (first_bytes.starts_with(mark)) return "GTiff";
  }
  if (first_bytes.starts_with("\xef\xbb\xbf")) first_bytes.remove_prefix(3);
  if (first_bytes.starts_with("DSAA")) return "GSAG";
  if (first_bytes.starts_with("DSBB")) return "GSBG";
  if (first_bytes.starts_with("DSRB")) return "GS7BG";
  return is_zmap(first_bytes) ? "ZMap" : nullptr;
}

GdalRaster::GdalRaster(const std::filesystem::path& path, const char* driver)
    : session_({path.string()}, "a GeoTIFF, Surfer or ZMAP+ raster"),
      dataset_(open_raster(path, driver, session_, folder_)) {
  const int bands = gdal::band_count(dataset_.get());
  if (bands == 0) session_.fail("the raster has no values");
  band_ = gdal::band_at(dataset_.get(), 1);
  constexpr int grey = 1;  // Values of GDALColorInterp. Those past grey are palettes and colours.
  constexpr int alpha = 6;
  if (gdal::colour_meaning(band_) > grey)
    session_.fail("this TIFF is a picture in colours; a surface needs a raster whose values are elevations");
  if (bands > 2 || (bands == 2 && gdal::colour_meaning(gdal::band_at(dataset_.get(), 2)) != alpha))
    session_.fail(fmt::format("the raster has {} bands; save the one that is meant as a file of its own", bands));
  if (gdal::get_geotransform(dataset_.get(), to_world_.data()) != 0 ||
      gdal::invert_geotransform(to_world_.data(), to_pixel_.data()) == 0)
    session_.fail("this is a plain image with no place on the map; export it from a GIS as a GeoTIFF");
  int width = 0;
  int height = 0;
  gdal::block_size(band_, &width, &height);
  if (static_cast<double>(width) * height > most_nodes_a_block)
    session_.fail(fmt::format("the raster is stored in blocks of {} by {} nodes; save it with tiles", width, height));
}

std::string GdalRaster::crs() const { return gdal::wkt_of(gdal::raster_system(dataset_.get())); }

std::string GdalRaster::unit() const { return gdal::band_unit(band_); }

Point GdalRaster::first_node() const {
  return {to_world_[0] + (to_world_[1] + to_world_[2]) / 2, to_world_[3] + (to_world_[4] + to_world_[5]) / 2, 0};
}

void GdalRaster::sample(std::span<Point> points) const {
  std::vector<Point> nodes;  // Positions among the nodes, which are the centres of the pixels.
  nodes.reserve(points.size());
  for (const Point& p : points) {
    nodes.push_back({to_pixel_[0] + to_pixel_[1] * p[0] + to_pixel_[2] * p[1] - 0.5,
                     to_pixel_[3] + to_pixel_[4] * p[0] + to_pixel_[5] * p[1] - 0.5, not_a_number});
  }
  double budget = most_nodes_read;
  sample_nodes(nodes, budget);
  const double scale = gdal::band_scale(band_, nullptr);
  const double offset = gdal::band_offset(band_, nullptr);
  for (std::size_t n = 0; n < points.size(); ++n) points[n][2] = offset + scale * nodes[n][2];
}

/// Reads the window around the points, or halves them until that is small enough.
void GdalRaster::sample_nodes(std::span<Point> nodes, double& budget) const {
  const std::array<int, 2> size = {gdal::raster_width(dataset_.get()), gdal::raster_height(dataset_.get())};
  std::array<int, 2> first{};
  std::array<int, 2> count{};
  for (int axis = 0; axis < 2; ++axis) {
    double least = infinity;
    double most = -infinity;
    for (const Point& node : nodes) {
      least = std::fmin(least, node[axis]);
      most = std::fmax(most, node[axis]);
    }
    if (!(least <= size[axis] && most >= -1)) return;
    const double last = size[axis] - 1;
    first[axis] = static_cast<int>(std::clamp(std::floor(least), 0.0, last));
    count[axis] = static_cast<int>(std::clamp(std::ceil(most), 0.0, last)) - first[axis] + 1;
  }
  const double window_nodes = static_cast<double>(count[0]) * count[1];
  if (window_nodes > most_nodes_at_once) {
    sample_nodes(nodes.first(nodes.size() / 2), budget);
    return sample_nodes(nodes.subspan(nodes.size() / 2), budget);
  }
  budget -= window_nodes;
  if (budget < 0)
    session_.fail(fmt::format("over {:.0f} of the raster's nodes lie under the grid; coarsen it", most_nodes_read));

  Raster window{{count[1], count[0]}, static_cast<double>(first[0]), static_cast<double>(first[1])};
  const std::span<double> values = window.values.values();
  std::vector<std::uint8_t> valid(values.size());
  const auto read = [&](gdal::Handle band, void* into, int type) {
    if (gdal::raster_io(band, gdal::read_access, first[0], first[1], count[0], count[1], into, count[0], count[1], type,
                        0, 0) != 0)
      session_.fail("the raster is damaged or cut short");
  };
  read(band_, values.data(), gdal::float64);
  read(gdal::mask_band(band_), valid.data(), gdal::byte);
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (valid[n] == 0 || marks_no_elevation(values[n])) values[n] = not_a_number;
  }
  for (Point& node : nodes) node[2] = window.at(node[0], node[1]);
}

}  // namespace cyclothem
