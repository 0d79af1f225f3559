#include "models/plurigaussian/fit/log_blocks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include "core/special.hpp"

namespace cyclothem {
namespace {

// The cost goes with the blocks and the cube of their cells. Larger ones hardly change the fit.
constexpr Index most_cells_in_block = 500;
constexpr double thinned_cells = 4000;
constexpr std::size_t most_blocks = 16;
/// Thinner sampling would lose beds. More cells than this say little that is new of the next well.
constexpr double least_cells_in_bed = 3;

/// By one axis first, and then by the others in turn.
void sort_along(std::span<BoundedCell> cells, int axis) {
  std::ranges::sort(cells, {}, [&](const BoundedCell& cell) {
    const std::array place = {cell.column.i, cell.column.j, cell.k};
    return std::array{place[axis], place[(axis + 1) % 3], place[(axis + 2) % 3]};
  });
}

/// The lateral scales are the less certain, so the logs are cut short until a block has six wells for each bed of a
/// log.
int axis_to_halve(std::span<const BoundedCell> cells, double bed) {
  constexpr double wells_for_bed = 6;
  std::map<std::pair<Index, Index>, double> lengths;
  for (const BoundedCell& cell : cells) ++lengths[{cell.column.i, cell.column.j}];
  const auto count = static_cast<double>(cells.size());
  double length = 0;  // Of the log that a cell is in, on average.
  for (const auto& well : lengths) length += square(well.second) / count;
  if (lengths.size() < 3 || count / length < wells_for_bed * length / bed) return 2;
  const auto [south, north] = std::ranges::minmax(cells, {}, [](const BoundedCell& cell) { return cell.column.j; });
  return lengths.rbegin()->first.first - lengths.begin()->first.first > north.column.j - south.column.j ? 0 : 1;
}

void halve_into_blocks(std::span<BoundedCell> cells, double bed, std::vector<std::span<BoundedCell>>& blocks) {
  if (std::ssize(cells) <= most_cells_in_block) {
    sort_along(cells, 0);
    if (!cells.empty()) blocks.push_back(cells);
    return;
  }
  sort_along(cells, axis_to_halve(cells, bed));
  halve_into_blocks(cells.first(cells.size() / 2), bed, blocks);
  halve_into_blocks(cells.subspan(cells.size() / 2), bed, blocks);
}

}  // namespace

std::vector<std::vector<BoundedCell>> blocks_of_logs(std::vector<BoundedCell> cells, double bed) {
  const double wanted = std::ceil(static_cast<double>(cells.size()) / thinned_cells);
  const Index stride = std::max<Index>(1, std::lround(std::min(wanted, bed / least_cells_in_bed)));
  std::erase_if(cells, [&](const BoundedCell& cell) { return cell.k % stride != 0; });
  std::vector<std::span<BoundedCell>> all;
  halve_into_blocks(cells, bed / static_cast<double>(stride), all);
  std::vector<std::vector<BoundedCell>> kept(std::min(all.size(), most_blocks));
  const std::size_t choices = kept.empty() ? 1 : all.size() / kept.size();
  for (std::size_t n = 0; n < kept.size(); ++n) {
    // In turn, since the first of each choice might always be the deepest.
    const std::span<BoundedCell> block = all[n * all.size() / kept.size() + n % choices];
    kept[n].assign(block.begin(), block.end());
  }
  return kept;
}

}  // namespace cyclothem
