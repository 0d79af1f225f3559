#include "models/surfaces/partings.hpp"

#include <algorithm>
#include <map>

namespace cyclothem {
namespace {

/// The beds of one well that no parting has yet left beneath it.
struct UnpartedBeds {
  Index well = 0;
  std::span<const WellColumn::Bed> beds;
};

/// Which facies to part off next, or `not_logged` if the region has only one. A well of several beds goes first, so
/// that a layer needs at most one parting for each of its contacts and for each further facies.
int facies_to_part(const std::vector<UnpartedBeds>& region) {
  if (region.empty()) return not_logged;
  const UnpartedBeds& fullest =
      *std::ranges::max_element(region, {}, [](const UnpartedBeds& open) { return open.beds.size(); });
  const int lowest = fullest.beds.front().facies;
  const bool mixed = fullest.beds.size() > 1 || std::ranges::any_of(region, [&](const UnpartedBeds& open) {
                       return open.beds.front().facies != lowest;
                     });
  return mixed ? lowest : not_logged;
}

/// Bounds the parting at each of a region's wells: above the lowest bed if that has this facies, and beneath all other
/// beds. The beds that it leaves beneath it are dropped from the region.
void part_off(int facies, std::vector<UnpartedBeds>& region, std::span<const WellColumn> wells, Parting& parting) {
  for (auto& [well, beds] : region) {
    Bounds bounds;
    if (beds.front().facies == facies) {
      bounds.lower = beds.front().highest + wells[well].margin();
      beds = beds.subspan(1);
    }
    if (!beds.empty()) bounds.upper = beds.front().lowest - wells[well].margin();
    parting.wells.push_back(well);
    parting.bounds.push_back(bounds);
  }
  std::erase_if(region, [](const UnpartedBeds& open) { return open.beds.empty(); });
}

}  // namespace

std::vector<Parting> plan_partings(std::span<const WellColumn> wells, const Matrix<float>& surfaces,
                                   const Regions& regions) {
  std::vector<std::vector<std::vector<WellColumn::Bed>>> beds;
  for (Index well = 0; well < std::ssize(wells); ++well)
    beds.push_back(wells[well].beds_by_layer(column_of(surfaces, well)));
  std::vector<Parting> partings;
  for (Index layer = 0; layer <= surfaces.rows(); ++layer) {
    std::map<std::int32_t, std::vector<UnpartedBeds>> by_region;
    for (Index well = 0; well < std::ssize(wells); ++well) {
      if (!beds[well][layer].empty()) by_region[regions.at_wells(layer, well)].push_back({well, beds[well][layer]});
    }
    while (true) {
      Parting parting{layer};
      for (auto& [region, open] : by_region) {
        const int facies = facies_to_part(open);
        if (facies == not_logged) continue;
        parting.regions.push_back(region);
        part_off(facies, open, wells, parting);
      }
      if (parting.regions.empty()) break;
      partings.push_back(std::move(parting));
    }
  }
  return partings;
}

Matrix<float> insert_partings(const Matrix<float>& stack, const Matrix<std::int32_t>& regions,
                              std::span<const Parting> partings, const Matrix<float>& levels) {
  constexpr float far = std::numeric_limits<float>::infinity();
  Matrix<float> result(stack.rows() + std::ssize(partings), stack.columns());
  for (Index row = 0, added = 0; row < result.rows(); ++row) {
    const Index layer = row - added;
    if (added == std::ssize(partings) || partings[added].layer != layer) {
      std::ranges::copy(stack.row(layer), result.row(row).begin());
      continue;
    }
    for (Index c = 0; c < stack.columns(); ++c) {
      const float base = row > 0 ? result(row - 1, c) : -far;
      const bool parted =
          regions(layer, c) != Regions::none && std::ranges::binary_search(partings[added].regions, regions(layer, c));
      result(row, c) = parted ? std::clamp(levels(added, c), base, layer < stack.rows() ? stack(layer, c) : far) : base;
    }
    ++added;
  }
  return result;
}

std::vector<int> logged_region_facies(std::span<const WellColumn> wells, const Matrix<float>& surfaces,
                                      const Regions& regions) {
  std::vector<int> facies(regions.volumes.size(), not_logged);
  for (Index well = 0; well < std::ssize(wells); ++well) {
    const auto layers = wells[well].beds_by_layer(column_of(surfaces, well));
    for (Index layer = 0; layer < std::ssize(layers); ++layer) {
      if (!layers[layer].empty()) facies[regions.at_wells(layer, well)] = layers[layer].front().facies;
    }
  }
  return facies;
}

}  // namespace cyclothem
