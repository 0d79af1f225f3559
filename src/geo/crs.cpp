#include "geo/crs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "geo/gdal.hpp"

namespace cyclothem {
namespace {

/// "EPSG:27700", "ESRI:102100" or "EPSG:27700+5701". GDAL would take other text for the name of a file to read.
bool is_authority_code(const std::string& text) {
  const std::size_t colon = text.find(':');
  return colon != std::string::npos && is_among(fold(text.substr(0, colon)), "epsg esri ignf ogc") &&
         std::ranges::all_of(text.substr(colon + 1), [](unsigned char c) { return std::isalnum(c) != 0 || c == '+'; });
}

/// PROJ opens the grids and the files of definitions that a system names.
bool names_a_file(const std::string& text) {
  const std::string lower = fold(text);
  const auto holds = [&](const char* word) { return lower.find(word) != std::string::npos; };
  const bool null_grid = holds("nadgrids=@null ") && lower.find("grids") == lower.rfind("grids");  // Web Mercator's.
  return (holds("grids") && !null_grid) || holds("parameterfile") || holds("init=") || holds("init =") ||
         holds("file=") || holds("file =") || holds("model=") || holds("model =");
}

gdal::Owned make_system(const std::string& name, const gdal::Session& session) {
  gdal::Owned system(gdal::new_system(nullptr), [](gdal::Handle handle) { gdal::release_system(handle); });
  std::string text(trim(name));
  if (parse_number(text)) text.insert(0, "EPSG:");
  if (names_a_file(text))
    session.fail("the coordinate system names another file, which is never opened; give its EPSG code");
  int status = 1;
  if (is_authority_code(text)) {
    status = gdal::system_from_text(system.get(), text.c_str());
  } else if (text.starts_with('+')) {
    status = gdal::system_from_proj(system.get(), (text + " +type=crs").c_str());
  } else if (text.find('[') != std::string::npos) {
    char* rest = text.data();
    status = gdal::system_from_wkt(system.get(), &rest);
  } else if (fold(text).starts_with("projection ")) {  // The .prj of ArcInfo, with a keyword on each line.
    const std::vector<std::string_view> views = split(text, '\n');
    std::vector<std::string> lines(views.begin(), views.end());
    std::vector<char*> list(lines.size() + 1);
    std::ranges::transform(lines, list.begin(), [](std::string& line) { return line.data(); });
    status = gdal::system_from_esri(system.get(), list.data());
  }
  if (status != 0) session.fail(quote(text) + " is no known coordinate system; give a code such as EPSG:27700, or WKT");
  constexpr int easting_first = 0;  // OAMS_TRADITIONAL_GIS_ORDER
  gdal::set_axis_order(system.get(), easting_first);
  return system;
}

/// A projection of appendix F of the CF conventions: its name there, and its attributes as "CF=WKT" pairs.
struct GridMapping {
  const char* name;
  const char* attributes;
};

const std::map<std::string, GridMapping>& grid_mappings() {
  static const std::map<std::string, GridMapping> by_wkt_name = {
      {"Transverse_Mercator",
       {"transverse_mercator",
        "latitude_of_projection_origin=latitude_of_origin longitude_of_central_meridian=central_meridian "
        "scale_factor_at_central_meridian=scale_factor"}},
      {"Lambert_Conformal_Conic_2SP",
       {"lambert_conformal_conic",
        "standard_parallel=standard_parallel_1,standard_parallel_2 latitude_of_projection_origin=latitude_of_origin "
        "longitude_of_central_meridian=central_meridian"}},
      {"Albers_Conic_Equal_Area",
       {"albers_conical_equal_area",
        "standard_parallel=standard_parallel_1,standard_parallel_2 latitude_of_projection_origin=latitude_of_center "
        "longitude_of_central_meridian=longitude_of_center"}},
      {"Lambert_Azimuthal_Equal_Area",
       {"lambert_azimuthal_equal_area",
        "latitude_of_projection_origin=latitude_of_center longitude_of_projection_origin=longitude_of_center"}},
      {"Stereographic",
       {"stereographic",
        "latitude_of_projection_origin=latitude_of_origin longitude_of_projection_origin=central_meridian "
        "scale_factor_at_projection_origin=scale_factor"}},
      {"Hotine_Oblique_Mercator_Azimuth_Center",
       {"oblique_mercator",
        "latitude_of_projection_origin=latitude_of_center longitude_of_projection_origin=longitude_of_center "
        "azimuth_of_central_line=azimuth scale_factor_at_projection_origin=scale_factor"}}};
  return by_wkt_name;
}

void add_grid_mapping(CoordinateSystem& crs, gdal::Handle system) {
  const char* projection = gdal::system_attribute(system, "PROJECTION", 0);
  const auto found = grid_mappings().find(projection == nullptr ? "" : projection);
  if (found == grid_mappings().end()) return;
  crs.grid_mapping = found->second.name;
  for (const std::string_view pair : split_words(found->second.attributes)) {
    std::vector<double>& values = crs.parameters.emplace_back(split(pair, '=')[0], std::vector<double>()).second;
    for (const std::string_view source : split(split(pair, '=')[1], ','))
      values.push_back(gdal::degree_parameter(system, std::string(source).c_str(), 0, nullptr));
  }
  for (const char* name : {"false_easting", "false_northing"})
    crs.parameters.push_back({name, {gdal::plain_parameter(system, name, 0, nullptr)}});
  crs.parameters.push_back({"semi_major_axis", {gdal::semi_major_axis(system, nullptr)}});
  crs.parameters.push_back({"inverse_flattening", {gdal::inverse_flattening(system, nullptr)}});
  crs.parameters.push_back({"longitude_of_prime_meridian", {gdal::prime_meridian(system, nullptr)}});
}

}  // namespace

CoordinateSystem describe_crs(const std::string& name, const Location& where) {
  CoordinateSystem crs{name};
  if (name.empty() || !gdal::installed()) return crs;
  const gdal::Session session(where, "a coordinate system");
  const gdal::Owned system = make_system(name, session);
  if (gdal::is_projected(system.get()) == 0) {
    session.fail(
        fmt::format("crs {} is not projected, and a grid needs lengths, not degrees. Give a system such as "
                    "the site's UTM zone, and name the wells' own under wells.crs",
                    quote(name)));
  }
  crs.wkt = gdal::wkt_of(system.get());
  const double metres = gdal::metres_a_unit(system.get(), nullptr);
  crs.unit = metres == 1 ? "m" : fmt::format("{:.15g} m", metres);
  add_grid_mapping(crs, system.get());
  return crs;
}

bool is_geographic_crs(const std::string& name, const Location& where) {
  if (name == wgs84) return true;
  const gdal::Session session(where, "a coordinate system");
  return gdal::is_geographic(make_system(name, session).get()) != 0;
}

void project_points(std::span<Point> points, const std::string& from, const std::string& to, const Location& where) {
  if (from == to || points.empty()) return;
  const gdal::Session session(where, "a change of coordinate system");
  const gdal::Owned source = make_system(from, session);
  const gdal::Owned target = make_system(to, session);
  if (gdal::same_system(source.get(), target.get()) != 0) return;
  const gdal::Owned transformation(gdal::new_transformation(source.get(), target.get()),
                                   [](gdal::Handle handle) { gdal::destroy_transformation(handle); });
  if (!transformation) session.fail(fmt::format("nothing leads from {} to {}", quote(from), quote(to)));
  for (Point& point : points) {
    int reached = 0;
    gdal::transform(transformation.get(), 1, point.data(), &point[1], nullptr, &reached);
    if (reached == 0 || !std::isfinite(point[0] + point[1])) point[0] = point[1] = not_a_number;
  }
}

void bring_to_grid(std::span<Point> points, const std::string& from, const Grid& grid, const std::string& crs,
                   const Location& where) {
  if (!from.empty() && crs.empty())
    throw InputError(where, "the positions are longitudes and latitudes; give the study a crs to project them to");
  if (!from.empty()) project_points(points, from, crs, where);
  if (std::ranges::any_of(points, [](const Point& point) { return std::isnan(point[0] + point[1]); })) {
    throw InputError(where, fmt::format("some positions cannot be projected to {}. Are they in the system that the "
                                        "file names? A GeoJSON that names none holds longitudes and latitudes",
                                        quote(crs)));
  }
  for (Point& point : points) point = grid.to_grid(point);
}

std::string utm_zone_of(double longitude, double latitude) {
  const int zone = static_cast<int>(std::floor((std::remainder(longitude, 360) + 180) / 6)) % 60 + 1;
  return fmt::format("EPSG:{}", (latitude < 0 ? 32700 : 32600) + zone);
}

}  // namespace cyclothem
