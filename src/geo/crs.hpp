#pragma once

#include <span>
#include <string>

#include "core/error.hpp"
#include "grid/coordinate_system.hpp"
#include "grid/grid.hpp"

/// Coordinate systems, through GDAL and PROJ. A system is given by a code such as "EPSG:27700", as WKT, or as a PROJ
/// string; never by the name of a file or an address. In every system x is the easting or the longitude.
namespace cyclothem {

constexpr const char* wgs84 = "EPSG:4326";

/// Describes the system of a grid, and throws an InputError at `where` unless it is a projected one. Without GDAL it
/// gives the name alone.
CoordinateSystem describe_crs(const std::string& name, const Location& where);

/// Whether x and y are longitude and latitude.
bool is_geographic_crs(const std::string& name, const Location& where);

/// Changes x and y from one system to another, and to NaN where the projection does not reach. Elevations stay.
void project_points(std::span<Point> points, const std::string& from, const std::string& to, const Location& where);

/// Changes points from the system `from` to the coordinates of a grid in the system `crs`. An empty `from` is the
/// grid's. Throws an InputError if the grid has no system to project to, or the projection does not reach a point.
void bring_to_grid(std::span<Point> points, const std::string& from, const Grid& grid, const std::string& crs,
                   const Location& where);

/// The code of the six-degree UTM zone that holds a place, on WGS 84.
std::string utm_zone_of(double longitude, double latitude);

}  // namespace cyclothem
