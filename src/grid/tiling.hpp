#pragma once

#include <algorithm>
#include <span>

#include "grid/grid.hpp"

namespace cyclothem {

/// A rectangle of whole columns: the unit of work, and of storage. Its values run x fastest, then y, then z.
struct Tile {
  Index i = 0;
  Index j = 0;
  Index nx = 1;
  Index ny = 1;

  [[nodiscard]] Index columns() const { return nx * ny; }
  [[nodiscard]] bool holds(const Column& c) const { return c.i >= i && c.i < i + nx && c.j >= j && c.j < j + ny; }
  [[nodiscard]] bool meets(const Tile& t) const {
    return t.i < i + nx && i < t.i + t.nx && t.j < j + ny && j < t.j + t.ny;
  }
  [[nodiscard]] Index offset(const Column& c) const { return (c.j - j) * nx + c.i - i; }
  [[nodiscard]] Column column(Index offset) const { return {i + offset % nx, j + offset / nx}; }
};

/// Copies the planes of a tile into the same planes of the whole grid.
template <class T>
void paste_tile(std::span<const T> part, const Tile& tile, const Grid& grid, std::span<T> whole) {
  for (Index row = 0; row < std::ssize(part) / tile.nx; ++row)
    std::copy_n(&part[row * tile.nx], tile.nx,
                &whole[(row / tile.ny * grid.ny() + tile.j + row % tile.ny) * grid.nx() + tile.i]);
}

/// A run of consecutive items.
struct Range {
  Index first = 0;
  Index count = 0;

  [[nodiscard]] Index end() const { return first + count; }
  [[nodiscard]] bool holds(Index item) const { return item >= first && item < end(); }
};

/// One of `parts` nearly equal runs of `total` items.
Range share_of(Index total, Index part, Index parts);

/// Cuts a grid into tiles, row after row. It depends on the grid alone, so that a cell gets the same arithmetic on any
/// number of ranks. The tiles are the chunks of the stored datasets: a change here is a change of format.
class Tiling {
 public:
  explicit Tiling(const Grid& grid);

  [[nodiscard]] Index count() const { return along_x_ * divide_up(ny_, largest_.ny); }
  [[nodiscard]] Tile operator[](Index number) const;
  [[nodiscard]] const Tile& largest() const { return largest_; }
  [[nodiscard]] Index number_of(const Column& c) const { return c.j / largest_.ny * along_x_ + c.i / largest_.nx; }

 private:
  Index nx_;
  Index ny_;
  Tile largest_;
  Index along_x_;
};

}  // namespace cyclothem
