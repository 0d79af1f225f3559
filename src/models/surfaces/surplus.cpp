#include "models/surfaces/surplus.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

/// Logs that are more finely bedded than the model must not strip it of all its lenses.
constexpr double greatest_chance = 0.5;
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

/// The regions that are left out, and what the logs then ask of the others.
class Omissions {
 public:
  Omissions(const Stack& stack, std::span<const Borehole> wells)
      : labels_(stack.regions.at_wells),
        facies_(logged_region_facies(wells, stack.at_wells, stack.regions)),
        logged_(facies_.size()),
        omitted_(facies_.size()) {
    for (Index well = 0; well < std::ssize(wells); ++well) {
      const auto layers = wells[well].beds_by_layer(column_of(stack.at_wells, well));
      for (Index layer = 0; layer < std::ssize(layers); ++layer) {
        if (!layers[layer].empty()) logged_[labels_(layer, well)].push_back({layer, well});
      }
    }
  }

  [[nodiscard]] bool possible(std::size_t region) const {
    return std::ranges::all_of(logged_[region], [&](Place place) {
      place.layer = heir_of(place);
      if (place.layer == labels_.rows()) return false;
      const int above = facies_[labels_(place.layer, place.well)];
      return above == not_logged || above == facies_[region];
    });
  }

  void omit(std::size_t region) {
    for (Place place : logged_[region]) {
      place.layer = heir_of(place);
      facies_[labels_(place.layer, place.well)] = facies_[region];
      logged_[labels_(place.layer, place.well)].push_back(place);
    }
    omitted_[region] = 1;
  }

  void apply(const Matrix<std::int32_t>& labels, Matrix<float>& stack) const {
    for (Index layer = 1; layer < stack.rows(); ++layer) {
      for (Index c = 0; c < stack.columns(); ++c) {
        if (!kept(labels(layer, c))) stack(layer, c) = stack(layer - 1, c);
      }
    }
  }

 private:
  struct Place {
    Index layer = 0;
    Index well = 0;
  };

  [[nodiscard]] bool kept(std::int32_t region) const { return region != Regions::none && omitted_[region] == 0; }

  /// The layer that would take over a place.
  [[nodiscard]] Index heir_of(Place place) const {
    do ++place.layer;
    while (place.layer < labels_.rows() && !kept(labels_(place.layer, place.well)));
    return place.layer;
  }

  const Matrix<std::int32_t>& labels_;
  std::vector<int> facies_;
  std::vector<std::vector<Place>> logged_;
  std::vector<std::uint8_t> omitted_;
};

}  // namespace

std::vector<int> count_bodies(const Matrix<float>& stack, const Tile& tile, const Frame& frame) {
  std::vector<int> counts(tile.columns());
  for_each_body(stack, tile, frame, [&](Index /*layer*/, Index column) { ++counts[column]; });
  return counts;
}

// A column's surplus is shared among its bodies that could go, and a body's chance is its mean share.
bool omit_surplus(Stack& stack, std::span<const std::vector<int>> drawn, std::span<const Borehole> wells,
                  const Frame& frame, const RandomStream& stream, const Communicator& group) {
  Omissions omissions(stack, wells);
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
  for (std::size_t region = 0; region < regions; ++region) {
    if (sums[region] <= 0) continue;
    const double chance = share_unit * static_cast<double>(sums[region]) / static_cast<double>(sums[regions + region]);
    if (stream.uniform(region) >= std::min(chance, greatest_chance) || !omissions.possible(region)) continue;
    omissions.omit(region);
    changed = true;
  }
  omissions.apply(stack.regions.at_wells, stack.at_wells);
  for (Index n = 0; n < own.count; ++n) omissions.apply(stack.regions.on_tiles[n], stack.on_tiles[n]);
  return changed;
}

}  // namespace cyclothem
