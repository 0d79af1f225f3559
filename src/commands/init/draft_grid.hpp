#pragma once

#include "wells/well.hpp"

namespace cyclothem {

/// A grid around the wells, from their deepest log up to the level `top`. Its cells are thin enough to keep nearly all
/// beds, and narrow enough to part most wells, unless a first run would then be slow.
Grid grid_around(const Wells& wells, double top);

}  // namespace cyclothem
