#include "geo/outline_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "geo/crs.hpp"
#include "geo/gdal.hpp"
#include "geo/sidecars.hpp"
#include "grid/outline.hpp"
#include "grid/point_table.hpp"

namespace cyclothem {
namespace {

struct PlacedOutline {
  Outline outline;
  std::string crs;
};

void add_ring(gdal::Handle line, Outline& outline) {
  const int count = gdal::vertex_count(line);
  for (int n = 0; n < count; ++n) outline.vertices.push_back({gdal::vertex_x(line, n), gdal::vertex_y(line, n), 0});
  outline.end_ring();
}

/// Polygons, and the closed lines that drawing programs have in their place.
void add_geometry(gdal::Handle geometry, Outline& outline) {
  const std::string_view kind = gdal::geometry_name(geometry);
  if (kind == "LINESTRING") {
    const int last = gdal::vertex_count(geometry) - 1;
    if (last < 3 || gdal::vertex_x(geometry, 0) != gdal::vertex_x(geometry, last) ||
        gdal::vertex_y(geometry, 0) != gdal::vertex_y(geometry, last))
      return;
    add_ring(geometry, outline);
    return outline.end_polygon();
  }
  for (int n = 0; n < gdal::part_count(geometry); ++n)
    (kind == "POLYGON" ? add_ring : add_geometry)(gdal::part_at(geometry, n), outline);
  if (kind == "POLYGON") outline.end_polygon();
}

Outline outline_of_layer(gdal::Handle layer) {
  Outline outline;
  while (const gdal::Owned feature = gdal::take_feature(layer)) {
    gdal::Handle geometry = gdal::feature_geometry(feature.get());
    if (geometry == nullptr) continue;
    const gdal::Owned straight(gdal::without_curves(geometry, 0, nullptr),
                               [](gdal::Handle handle) { gdal::destroy_geometry(handle); });
    if (straight) add_geometry(straight.get(), outline);
  }
  return outline;
}

PlacedOutline read_vector_file(const std::filesystem::path& path, std::string bytes, const char* driver,
                               std::string_view ending) {
  const gdal::Session session({path.string()}, "an outline in GeoJSON, a shapefile or a GeoPackage");
  gdal::MemoryFolder folder;
  if (const auto index = find_sidecar(path, ".shx"); index && ending == "shp")
    folder.add("outline.shx", read_bytes(*index));
  const gdal::Owned dataset = session.open(folder.add(fmt::format("outline.{}", ending), std::move(bytes)), driver);
  PlacedOutline found;
  std::vector<std::string> layers;
  for (int n = 0; n < gdal::layer_count(dataset.get()); ++n) {
    gdal::Handle layer = gdal::layer_at(dataset.get(), n);
    Outline outline = outline_of_layer(layer);
    if (outline.vertices.empty()) continue;
    layers.push_back(quote(gdal::layer_name(layer)));
    found = {std::move(outline), gdal::wkt_of(gdal::layer_system(layer))};
  }
  session.check("the file cannot be read whole");
  if (layers.empty()) session.fail("the file holds no polygon, and no line that closes");
  if (layers.size() > 1)
    session.fail(
        fmt::format("several layers hold polygons ({}); save the outline's in a file of its own", first_few(layers)));
  if (found.crs.find("Undefined") != std::string::npos) found.crs.clear();  // A GeoPackage's way to name none.
  return found;
}

PlacedOutline read_any_outline(const std::filesystem::path& path, bool projecting) {
  using namespace std::string_view_literals;
  std::string bytes = read_bytes(path);
  PlacedOutline found;
  if (bytes.starts_with("\0\0\x27\x0a"sv)) {
    found = read_vector_file(path, std::move(bytes), "ESRI Shapefile", "shp");
  } else if (bytes.starts_with("SQLite format 3")) {
    found = read_vector_file(path, std::move(bytes), "GPKG", "gpkg");
  } else if (TextFile file = decode_text(path.string(), std::move(bytes)); trim(file.text).starts_with('{')) {
    found = read_vector_file(path, std::move(file.text), "GeoJSON", "geojson");
  } else {
    PointTable table = parse_outline_points(file);
    const std::string beside = projecting ? sidecar_crs(path) : "";
    return {outline_through(std::move(table.points)), table.geographic && beside.empty() ? wgs84 : beside};
  }
  if (projecting && found.crs.empty()) found.crs = sidecar_crs(path);
  if (!projecting) found.crs.clear();
  return found;
}

}  // namespace

Matrix<std::uint8_t> read_outline(const std::filesystem::path& path, const Grid& grid, const std::string& crs) {
  const Location where{path.string()};
  PlacedOutline found = read_any_outline(path, !crs.empty());
  if (found.outline.vertices.size() < 3) throw InputError(where, "an outline needs at least three points");
  const Point first = found.outline.vertices.front();
  bring_to_grid(found.outline.vertices, found.crs, grid, crs, where);
  Matrix<std::uint8_t> inside = columns_within(found.outline, grid);
  if (std::ranges::count(inside.values(), 1) > 0) return inside;
  throw InputError(
      where, fmt::format("no column of the grid lies inside the outline: its first point is ({:.9g}, {:.9g}), and the "
                         "grid's origin ({:.9g}, {:.9g}){}",
                         first[0], first[1], grid.origin[0], grid.origin[1],
                         crs.empty() ? ". If it is in another coordinate system, give the study a crs" : ""));
}

}  // namespace cyclothem
