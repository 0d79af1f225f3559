#pragma once

#include <span>
#include <vector>

#include "core/log.hpp"
#include "core/matrix.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// Where the wells meet the ground: each one's collar, or else the head of its log, logged or not. It leaves out, with
/// a warning, those that lie far below or above their neighbours for the slopes of the site: logs that start
/// underground, and wrong collars.
std::vector<Point> ground_points(const Wells& wells, Log& log);

/// The land's surface on a grid's columns [y, x], through the highest of the points in each column. It is kriged, and
/// then kept under the highest of the four nearest points and over the lowest of all, so that it raises no hill of its
/// own. What is cut off tapers to nothing at the nearest well, and leaves no step.
Matrix<double> ground_surface(std::span<const Point> points, const Grid& grid);

}  // namespace cyclothem
