#pragma once

#include <string>

#include "core/log.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// Gives a spec without a `grid_crs` the one that its files call for: the UTM zone of longitudes and latitudes, the
/// wells' own system if that is projected, and else none. An x and y that look like degrees are taken for them, with a
/// warning.
void choose_grid_crs(WellsSpec& spec, Log& log);

}  // namespace cyclothem
