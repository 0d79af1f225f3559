#pragma once

#include "commands/project/realizer.hpp"

namespace cyclothem {

/// Makes a realization with a realizer of one rank, and joins its tiles into `whole`, which covers the grid.
void realize_whole(Realizer& realizer, std::int64_t number, const Grid& grid, TileValues& whole);

}  // namespace cyclothem
