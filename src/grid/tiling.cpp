#include "grid/tiling.hpp"

#include <algorithm>

namespace cyclothem {
namespace {

Index even_piece(Index total, Index longest) { return divide_up(total, divide_up(total, longest)); }

/// Wide enough for BLAS to run near its peak, and small enough to share out and to stay in cache.
Tile largest_tile(const Grid& grid) {
  constexpr Index most_cells = Index{1} << 21;
  const Index most_columns = std::max<Index>(most_cells / grid.nz(), 1);
  const Index ny = even_piece(grid.ny(), std::min<Index>(grid.ny() > 256 ? 64 : 24, most_columns));
  const Index nx = even_piece(grid.nx(), std::clamp<Index>(most_columns / ny, 1, 128));
  return {0, 0, nx, ny};
}

}  // namespace

Range share_of(Index total, Index part, Index parts) {
  const Index first = total * part / parts;
  return {first, total * (part + 1) / parts - first};
}

Tiling::Tiling(const Grid& grid)
    : nx_(grid.nx()), ny_(grid.ny()), largest_(largest_tile(grid)), along_x_(divide_up(nx_, largest_.nx)) {}

Tile Tiling::operator[](Index number) const {
  const Index i = number % along_x_ * largest_.nx;
  const Index j = number / along_x_ * largest_.ny;
  return {i, j, std::min(largest_.nx, nx_ - i), std::min(largest_.ny, ny_ - j)};
}

}  // namespace cyclothem
