#include "commands/project/whole_realization.hpp"

#include <algorithm>

namespace cyclothem {

void realize_whole(Realizer& realizer, std::int64_t number, const Grid& grid, TileValues& whole) {
  whole.move_to({0, 0, grid.nx(), grid.ny()});
  realizer.realize(number, [&](const TileValues* values) {
    for (std::size_t n = 0; n < whole.variables().size(); ++n) {
      std::visit(
          [&]<class T>(std::vector<T>& array) {
            paste_tile<T>(std::get<std::vector<T>>(values->array(n)), values->tile(), grid, array);
          },
          whole.array(n));
    }
  });
}

}  // namespace cyclothem
