#pragma once

#include "commands/project/realizer.hpp"

namespace cyclothem {

/// Makes a realization with a realizer of one rank, and joins its tiles into `whole`, which covers the grid.
void realize_whole(Realizer& realizer, std::int64_t number, const Grid& grid, TileValues& whole);

/// The reverse of `paste_tile`: fills `part` with a tile of the whole grid's first planes.
template <class T>
void cut_tile(std::span<const T> whole, const Tile& tile, const Grid& grid, std::span<T> part) {
  for (Index row = 0; row < std::ssize(part) / tile.nx; ++row)
    std::copy_n(&whole[(row / tile.ny * grid.ny() + tile.j + row % tile.ny) * grid.nx() + tile.i], tile.nx,
                &part[row * tile.nx]);
}

}  // namespace cyclothem
