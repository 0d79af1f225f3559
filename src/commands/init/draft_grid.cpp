#include "commands/init/draft_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace cyclothem {
namespace {

/// The nearest of 1, 2, 2.5 and 5 times a power of ten that is not smaller.
double round_up(double length) {
  const double power = std::pow(10, std::floor(std::log10(length)));
  for (const double factor : {1.0, 2.0, 2.5, 5.0}) {
    if (factor * power >= length * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

}  // namespace

Grid grid_around(const Wells& wells) {
  const auto [least, most] = wells.logged_extent();

  std::vector<double> beds;
  for (const Well& well : wells.wells) {
    for (std::size_t n = 0; n < well.segments.size(); ++n) {
      if (!well.segments[n].label.logged()) continue;
      if (n == 0 || well.segments[n].label != well.segments[n - 1].label) beds.push_back(0);
      beds.back() += std::abs(well.segments[n].top[2] - well.segments[n].base[2]);
    }
  }
  std::ranges::sort(beds);
  const double height = std::max(most[2] - least[2], 1e-3);
  const double width = std::max(most[0] - least[0], most[1] - least[1]);
  const bool alone = wells.wells.size() == 1 || width == 0;
  Grid grid;
  grid.spacing[0] = grid.spacing[1] = round_up(alone ? std::max(width / 50, height / 2) : width / 110);
  grid.spacing[2] = round_up(std::max(
      {beds.empty() ? 0 : beds[beds.size() / 2] / 6, height / 400, std::reduce(beds.begin(), beds.end()) / 15000}));
  for (int axis = 0; axis < 3; ++axis) {
    double margin = alone ? 25 : 5;  // In cells.
    if (axis == 2) margin = 0;
    const double first = std::floor(least[axis] / grid.spacing[axis] + 1e-9) - margin;
    grid.origin[axis] = first * grid.spacing[axis];
    grid.cells[axis] =
        std::max<Index>(std::lround(std::ceil(most[axis] / grid.spacing[axis] - 1e-9) + margin - first), 1);
  }
  return grid;
}

}  // namespace cyclothem
