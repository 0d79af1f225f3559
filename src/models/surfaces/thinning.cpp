#include "models/surfaces/thinning.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <optional>

namespace cyclothem {
namespace {

/// Logs that are more finely bedded than the model must not strip it of all its lenses.
constexpr double greatest_omission_probability = 0.7;
/// Shares are summed as whole numbers of this part, so that the ranks' order does not matter.
constexpr double share_unit = 1.0 / 4096;

/// Calls visit(layer, column) wherever a layer holds the centre of a cell in the deposit.
template <class Visit>
void for_each_body(const Matrix<float>& stack, const Tile& tile, const Frame& frame, Visit visit) {
  const Grid& grid = frame.grid();
  const auto lowest = static_cast<float>(grid.centre(2, -1));
  const auto inverse = static_cast<float>(1 / grid.spacing[2]);
  std::vector<int> passed(tile.columns());
  std::vector<int> end(tile.columns());
  for (Index c = 0; c < tile.columns(); ++c) {
    const Range active = frame.active(tile.column(c));
    passed[c] = static_cast<int>(active.first);
    end[c] = static_cast<int>(active.end());
  }
  for (Index layer = 0; layer <= stack.rows(); ++layer) {
    for (Index c = 0; c < tile.columns(); ++c) {
      const auto all = static_cast<float>(end[c]);
      const int beneath =
          layer < stack.rows() ? static_cast<int>(std::clamp((stack(layer, c) - lowest) * inverse, 0.0F, all)) : end[c];
      if (beneath <= passed[c]) continue;
      passed[c] = beneath;
      visit(layer, c);
    }
  }
}

/// Takes a layer out of one column of surfaces, and returns the last layer that grew. Those above take its room in
/// turn, each up to a multiple of its thickness as drawn: one that took it all would end in a cliff where it pinches
/// out.
Index close_gap(MatrixView<float> column, MatrixView<const float> drawn, Index layer, float floor) {
  constexpr float most_stretch = 2;
  float before = column(layer, 0);
  float room = before - std::max(column(layer - 1, 0), floor);
  column(layer, 0) = column(layer - 1, 0);
  for (++layer; layer < column.rows; ++layer) {
    const float thickness = column(layer, 0) - before;
    before = column(layer, 0);
    const float base = column(layer - 1, 0);
    if (!(thickness > 0)) {
      column(layer, 0) = base;
      continue;
    }
    room -= std::max(most_stretch * (drawn(layer, 0) - drawn(layer - 1, 0)) - thickness, 0.0F);
    if (!(room > 0)) break;
    column(layer, 0) = std::max(before - room, std::nextafter(base, std::numeric_limits<float>::max()));
  }
  return layer;
}

/// The regions that are left out, and what the logs then ask of the others. Lower layers must be left out first.
class Omissions {
 public:
  Omissions(const Stack& stack, std::span<const WellColumn> wells, const Grid& grid)
      : wells_(wells),
        drawn_(stack.at_wells),
        labels_(stack.regions.at_wells),
        floor_(static_cast<float>(grid.origin[2])),
        facies_(logged_region_facies(wells, stack.at_wells, stack.regions)),
        intersections_(facies_.size()),
        omitted_(facies_.size()) {
    for (Index well = 0; well < std::ssize(wells); ++well) {
      columns_.push_back(column_of(stack.at_wells, well));
      for (Index layer = 1; layer + 1 < labels_.rows(); ++layer) {
        if (labels_(layer, well) == Regions::none) continue;
        intersections_[labels_(layer, well)].layer = layer;
        intersections_[labels_(layer, well)].wells.push_back(well);
      }
    }
  }

  /// 0 for a region that no well meets, whose turn does not matter.
  [[nodiscard]] Index layer_of(std::size_t region) const { return intersections_[region].layer; }

  [[nodiscard]] bool possible(std::size_t region) const { return without(region).has_value(); }

  /// Returns whether the logs allowed it.
  bool omit(std::size_t region) {
    std::optional<Change> change = without(region);
    if (!change) return false;
    for (std::size_t n = 0; n < change->columns.size(); ++n)
      columns_[intersections_[region].wells[n]] = std::move(change->columns[n]);
    for (const auto& [receiver, facies] : change->facies) facies_[receiver] = facies;
    omitted_[region] = 1;
    return true;
  }

  void apply(const Matrix<std::int32_t>& labels, Matrix<float>& stack) const {
    const Matrix<float> drawn = stack;
    for (Index layer = 1; layer < stack.rows(); ++layer) {
      for (Index c = 0; c < stack.columns(); ++c) {
        if (labels(layer, c) != Regions::none && omitted_[labels(layer, c)] != 0)
          close_gap(stack.view().column_range(c, 1), drawn.view().column_range(c, 1), layer, floor_);
      }
    }
  }

 private:
  /// Where the wells pass through a region.
  struct Intersections {
    Index layer = 0;
    std::vector<Index> wells;
  };
  struct Change {
    std::vector<std::vector<float>> columns;  ///< Of the wells that meet the region.
    std::map<std::int32_t, int> facies;       ///< Of the regions that get logged cells.
  };

  /// Nothing if a region would get two facies.
  [[nodiscard]] std::optional<Change> without(std::size_t region) const {
    const Index layer = intersections_[region].layer;
    const auto level_of = [](const std::pair<double, int>& cell) { return static_cast<float>(cell.first); };
    Change change;
    for (const Index well : intersections_[region].wells) {
      std::vector<float>& column = change.columns.emplace_back(columns_[well]);
      const Index last =
          close_gap({column.data(), std::ssize(column), 1}, drawn_.view().column_range(well, 1), layer, floor_);
      const auto& cells = wells_[well].cells();
      for (auto cell = std::ranges::lower_bound(cells, column[layer - 1], {}, level_of); cell != cells.end(); ++cell) {
        const Index owner = std::ranges::upper_bound(column, level_of(*cell)) - column.begin();
        if (owner > last) break;
        const std::int32_t receiver = labels_(owner, well);
        const int wanted = facies_[receiver] == not_logged ? cell->second : facies_[receiver];
        if (change.facies.emplace(receiver, wanted).first->second != cell->second) return std::nullopt;
      }
    }
    return change;
  }

  std::span<const WellColumn> wells_;
  Matrix<float> drawn_;
  const Matrix<std::int32_t>& labels_;
  float floor_;  ///< The lowest surfaces may lie infinitely deep.
  std::vector<int> facies_;
  std::vector<Intersections> intersections_;
  std::vector<std::uint8_t> omitted_;
  std::vector<std::vector<float>> columns_;
};

}  // namespace

std::vector<int> count_bodies(const Matrix<float>& stack, const Tile& tile, const Frame& frame) {
  std::vector<int> counts(tile.columns());
  for_each_body(stack, tile, frame, [&](Index /*layer*/, Index column) { ++counts[column]; });
  return counts;
}

// A column's excess is its number of bodies less that before conditioning. A body is removed with probability
//
//     the mean, over its columns, of excess / the column's removable bodies,
//
// so that each column is expected to lose about its excess.
bool thin_bodies(Stack& stack, std::span<const std::vector<int>> drawn, std::span<const WellColumn> wells,
                 const Frame& frame, const RandomStream& stream, const Communicator& group) {
  Omissions omissions(stack, wells, frame.grid());
  const std::size_t regions = stack.regions.volumes.size();
  std::vector<std::uint8_t> possible(regions);
  for (std::size_t region = 0; region < regions; ++region) possible[region] = omissions.possible(region) ? 1 : 0;

  const Tiling tiling(frame.grid());
  const Range own = share_of(tiling.count(), group.rank(), group.size());
  std::vector<std::int64_t> sums(2 * regions);  // Of the shares, and of the columns.
  for (Index n = 0; n < own.count; ++n) {
    const Tile tile = tiling[own.first + n];
    const Matrix<std::int32_t>& labels = stack.regions.on_tiles[n];
    std::vector<int> bodies(tile.columns());
    std::vector<int> candidates(tile.columns());
    std::vector<std::pair<std::int32_t, Index>> places;
    for_each_body(stack.on_tiles[n], tile, frame, [&](Index layer, Index c) {
      ++bodies[c];
      if (layer == 0 || layer + 1 == labels.rows() || possible[labels(layer, c)] == 0) return;
      ++candidates[c];
      places.emplace_back(labels(layer, c), c);
    });
    for (const auto& [region, c] : places) {
      sums[region] += static_cast<std::int64_t>((bodies[c] - drawn[n][c]) / share_unit) / candidates[c];
      ++sums[regions + region];
    }
  }
  group.sum(sums);

  bool changed = false;
  std::vector<std::size_t> order(regions);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t region) { return omissions.layer_of(region); });
  for (const std::size_t region : order) {
    if (sums[region] <= 0) continue;
    const double probability =
        share_unit * static_cast<double>(sums[region]) / static_cast<double>(sums[regions + region]);
    if (stream.uniform(region) < std::min(probability, greatest_omission_probability) && omissions.omit(region))
      changed = true;
  }
  omissions.apply(stack.regions.at_wells, stack.at_wells);
  for (Index n = 0; n < own.count; ++n) omissions.apply(stack.regions.on_tiles[n], stack.on_tiles[n]);
  return changed;
}

}  // namespace cyclothem
