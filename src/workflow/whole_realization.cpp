#include "workflow/whole_realization.hpp"

#include <algorithm>

namespace cyclothem {
namespace {

template <class T>
void paste(const TileValues::Array& array, const Tile& tile, const Grid& grid, std::vector<T>& whole) {
  const auto& part = std::get<std::vector<T>>(array);
  for (Index row = 0; row < std::ssize(part) / tile.nx; ++row) {
    std::copy_n(&part[row * tile.nx], tile.nx,
                &whole[(row / tile.ny * grid.ny() + tile.j + row % tile.ny) * grid.nx() + tile.i]);
  }
}

}  // namespace

void realize_whole(Realizer& realizer, std::int64_t number, const Grid& grid, TileValues& whole) {
  whole.move_to({0, 0, grid.nx(), grid.ny()});
  realizer.realize(number, [&](const TileValues* values) {
    for (std::size_t n = 0; n < whole.variables().size(); ++n) {
      std::visit([&](auto& array) { paste(values->array(n), values->tile(), grid, array); }, whole.array(n));
    }
  });
}

}  // namespace cyclothem
