#pragma once

#include <span>

#include "core/matrix.hpp"
#include "grid/frame.hpp"

namespace cyclothem {

// A survey's points, brought onto the cells. A cell that holds points takes their mean. Within a level, any other takes
// the mean of the nearest such cell in each quadrant, weighted by the inverse square of the distance, so that it draws
// on the flight lines at both its sides. Cells that lie much further from the points than is usual within the survey
// get NaN. Points are in grid coordinates, and those beside the grid are not used.

/// [z, y · nx + x]. The points' z are elevations. Values are linear between the points of one column, and between
/// levels that have none.
Matrix<float> interpolate_soundings(std::span<const Point> points, std::span<const double> values, const Frame& frame);

/// [1, y · nx + x]. The points' z are the values.
Matrix<float> interpolate_map(std::span<const Point> points, const Grid& grid);

}  // namespace cyclothem
