#pragma once

#include <vector>

#include "core/matrix.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// A surface through scattered points, at the centres of a grid's columns [y, x]. It is ordinary kriging with a linear
/// variogram, which has no parameter to choose. Points at one place are averaged. Past a thousand points, each column
/// uses its nearest ones.
Matrix<double> krige_surface(std::vector<Point> points, const Grid& grid);

/// So many of the points that are nearest to a place in the plane, in no order. The points must be ordered by x.
std::vector<Point> nearest_points(const std::vector<Point>& by_x, double x, double y, std::size_t wanted);

}  // namespace cyclothem
