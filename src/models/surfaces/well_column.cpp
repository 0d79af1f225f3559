#include "models/surfaces/well_column.hpp"

#include <algorithm>

namespace cyclothem {

WellColumn::WellColumn(std::span<const LoggedCell> cells, const Grid& grid) : cell_height_(grid.spacing[2]) {
  for (const LoggedCell& cell : cells) {
    const double level = grid.centre(2, cell.k);
    if (beds_.empty() || beds_.back().facies != cell.label.facies) beds_.push_back({cell.label.facies, level, level});
    beds_.back().highest = level;
    cells_.emplace_back(level, cell.label.facies);
  }
}

std::vector<std::vector<WellColumn::Bed>> WellColumn::beds_by_layer(std::span<const float> surfaces) const {
  std::vector<std::vector<Bed>> layers(surfaces.size() + 1);
  for (const auto& [level, facies] : cells_) {
    std::vector<Bed>& beds = layers[std::ranges::upper_bound(surfaces, static_cast<float>(level)) - surfaces.begin()];
    if (beds.empty() || beds.back().facies != facies) beds.push_back({facies, level, level});
    beds.back().highest = level;
  }
  return layers;
}

}  // namespace cyclothem
