#pragma once

#include <array>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "geo/gdal.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// A GeoTIFF, Surfer or ZMAP+ raster. Only the part that is asked for is read, so the file may be of any size.
class GdalRaster {
 public:
  /// The driver for a file that begins with these bytes, or null.
  static const char* driver_for(std::string_view first_bytes);

  /// Throws an InputError for a picture, and for a raster with no place on the map.
  GdalRaster(const std::filesystem::path& path, const char* driver);

  /// WKT, or empty if the file names no system.
  [[nodiscard]] std::string crs() const;

  /// Of the values, or empty.
  [[nodiscard]] std::string unit() const;

  /// In the raster's own system.
  [[nodiscard]] Point first_node() const;

  /// Sets the z of each point to the value at its x and y, by the rule of `Raster::at`.
  void sample(std::span<Point> points) const;

 private:
  void sample_nodes(std::span<Point> nodes, double& budget) const;

  gdal::Session session_;
  gdal::MemoryFolder folder_;
  gdal::Owned dataset_;
  gdal::Handle band_ = nullptr;
  std::array<double, 6> to_world_{};
  std::array<double, 6> to_pixel_{};
};

}  // namespace cyclothem
