#pragma once

#include <array>
#include <cmath>

#include "core/fingerprint.hpp"
#include "models/model.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// What is added to the mean of each surface. It goes linearly with the surface's rank, from the oldest one's relief to
/// the youngest one's.
class Relief {
 public:
  /// Reads the rasters.
  Relief(const SurfacesSpec& spec, const Setting& setting)
      : grid_(setting.grid()),
        first_(spec.relief, setting),
        last_(spec.last_relief.value_or(ReliefSpec()), setting),
        changes_(spec.last_relief.has_value()) {}

  /// That of the oldest surface, and what the youngest has more.
  [[nodiscard]] std::array<double, 2> ends(const Column& column) const {
    const double first = first_.at(column, grid_);
    return {first, changes_ ? last_.at(column, grid_) - first : 0};
  }
  [[nodiscard]] double at(const Column& column, double rank) const {
    const std::array<double, 2> own = ends(column);
    return own[0] + rank * own[1];
  }

  /// Adds the rasters' values.
  void add_to(Fingerprint& hash) const { hash.add_rounded(first_.raster.values()).add_rounded(last_.raster.values()); }

 private:
  /// A raster, or a plane through the grid's centre.
  struct Shape {
    Shape(const ReliefSpec& spec, const Setting& setting)
        : raster(spec.file.empty() ? Matrix<double>() : setting.read_raster(spec.file)),
          slope(-std::tan(spec.dip * pi / 180)),
          toward{std::sin(spec.azimuth * pi / 180), std::cos(spec.azimuth * pi / 180)} {}

    [[nodiscard]] double at(const Column& column, const Grid& grid) const {
      if (raster.rows() > 0) return raster(column.j, column.i);
      const double east = grid.centre(0, column.i) - grid.origin[0] - grid.length(0) / 2;
      const double north = grid.centre(1, column.j) - grid.origin[1] - grid.length(1) / 2;
      return slope * (east * toward[0] + north * toward[1]);
    }

    Matrix<double> raster;
    double slope;
    std::array<double, 2> toward;
  };

  Grid grid_;
  Shape first_;
  Shape last_;
  bool changes_;
};

}  // namespace cyclothem
