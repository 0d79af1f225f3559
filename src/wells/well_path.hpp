#pragma once

#include <vector>

#include "grid/grid.hpp"

namespace cyclothem {

/// A hole's direction at a measured depth.
struct Station {
  double depth = 0;
  Point direction{0, 0, -1};  ///< A unit vector: east, north and up.
};

/// From degrees: the inclination from the vertical, and the azimuth clockwise from north.
Point direction_of(double inclination, double azimuth);

/// A hole's path by the method of minimum curvature: a circular arc from each station to the next, and a straight line
/// above the first and below the last.
///
/// With t₁ and t₂ the directions at the ends of an arc of length L, β the angle between them, and n the unit vector
/// along t₂ − t₁ cos β, the hole lies at (L/β) (t₁ sin θ + n (1 − cos θ)) from the first station, where θ = β s / L
/// after a length s.
class WellPath {
 public:
  /// Requires at least one station, in the order of their depths, none of which turns the hole right round.
  explicit WellPath(std::vector<Station> stations);

  /// From the well's head to the place at a measured depth.
  [[nodiscard]] Point offset(double depth) const;

  /// The depths between two others at which to cut the hole, so that straight pieces stay within 5 mm of it.
  [[nodiscard]] std::vector<double> bends_between(double from, double to) const;

 private:
  [[nodiscard]] Point along_arc(std::size_t station, double length) const;

  std::vector<Station> stations_;
  std::vector<Point> offsets_;  ///< Of each station.
};

/// The angle between two unit vectors, in radians.
double dogleg(const Point& one, const Point& other);

}  // namespace cyclothem
