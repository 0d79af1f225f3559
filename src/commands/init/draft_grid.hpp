#pragma once

#include "wells/well.hpp"

namespace cyclothem {

/// About a hundred cells along the longer side of the wells' extent, with a margin, and about four to a typical bed.
/// Long logs or a tall grid get thicker cells, so that a first run stays quick.
Grid grid_around(const Wells& wells);

}  // namespace cyclothem
