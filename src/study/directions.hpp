#pragma once

#include "config/entry.hpp"
#include "config/value.hpp"
#include "grid/grid.hpp"

/// A study gives the `angle` or `azimuth` of a covariance, and the `azimuth` of a dip, in world coordinates. The specs
/// hold them in grid coordinates, so that no model or fit needs to know that the grid is turned, and a covariance that
/// gives neither follows the grid's axes. These two functions are the only place where the one becomes the other.
namespace cyclothem {

Entry directions_onto_grid(Entry entry, const Grid& grid);
Value directions_into_world(Value value, const Grid& grid);

}  // namespace cyclothem
