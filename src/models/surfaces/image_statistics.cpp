#include "models/surfaces/image_statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "grid/variable.hpp"

namespace cyclothem {
namespace {

/// Half a count keeps it finite.
double log_share(Index part, Index whole) {
  return std::log((static_cast<double>(part) + 0.5) / (static_cast<double>(whole) + 1));
}

/// Calls visit(first, count) for each run along x of the cells that lie so far from the grid's low and high faces.
template <class Visit>
void for_each_run(const Grid& grid, const std::array<Index, 3>& low, const std::array<Index, 3>& high, Visit visit) {
  for (Index k = low[2]; k < grid.nz() - high[2]; ++k) {
    for (Index j = low[1]; j < grid.ny() - high[1]; ++j)
      visit(k * grid.columns() + j * grid.nx() + low[0], grid.nx() - low[0] - high[0]);
  }
}

Index stride_along(const Grid& grid, int axis) { return std::array{Index{1}, grid.nx(), grid.columns()}[axis]; }

double log_share_differing(std::span<const std::uint8_t> cells, const Grid& grid, int axis, Index lag) {
  std::array<Index, 3> margin{};
  margin[axis] = lag;
  const Index step = lag * stride_along(grid, axis);
  Index pairs = 0;
  Index differing = 0;
  for_each_run(grid, {}, margin, [&](Index first, Index count) {
    int known = 0;
    int unlike = 0;
    for (Index n = first; n < first + count; ++n) {
      const int both = std::max(cells[n], cells[n + step]) != no_facies ? 1 : 0;
      known += both;
      unlike += cells[n] != cells[n + step] ? both : 0;
    }
    pairs += known;
    differing += unlike;
  });
  return log_share(differing, pairs);
}

std::array<double, 3> log_shares_of_shapes(std::span<const std::uint8_t> cells, const Grid& grid, int axis,
                                           Index reach) {
  std::array<Index, 3> low{};
  low[axis] = reach;
  const Index step = reach * stride_along(grid, axis);
  const Index up = grid.columns();
  Index contacts = 0;
  std::array<Index, 3> shapes{};
  for_each_run(grid, low, {low[0], low[1], 1}, [&](Index first, Index count) {
    for (Index n = first; n < first + count; ++n) {
      const std::uint8_t lower = cells[n];
      const std::uint8_t upper = cells[n + up];
      if (lower == upper || std::max(lower, upper) == no_facies) continue;
      const auto on_both_sides = [&](Index at, std::uint8_t facies) {
        return static_cast<Index>(cells[at - step] == facies && cells[at + step] == facies);
      };
      ++contacts;
      shapes[0] += on_both_sides(n + up, lower);
      shapes[1] += on_both_sides(n, upper);
      shapes[2] += on_both_sides(n, lower) * on_both_sides(n + up, upper);
    }
  });
  return {log_share(shapes[0], contacts), log_share(shapes[1], contacts), log_share(shapes[2], contacts)};
}

}  // namespace

ImageStatistics::ImageStatistics(std::span<const std::uint8_t> cells, const Grid& grid) {
  constexpr Index longest = 128;  // Cells. Pairs further apart add little but noise.
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.cells[axis] == 1) continue;
    const Index most = std::clamp<Index>(grid.cells[axis] / 4, 1, longest);
    contacts[axis] = std::exp(values.emplace_back(log_share_differing(cells, grid, axis, 1)));
    for (Index lag = 2; lag <= most; lag *= 2) values.push_back(log_share_differing(cells, grid, axis, lag));
    for (Index reach = 2; axis < 2 && reach <= most; reach *= 3) {
      for (const double share : log_shares_of_shapes(cells, grid, axis, reach)) values.push_back(share);
    }
  }
}

}  // namespace cyclothem
