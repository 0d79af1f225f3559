#include "models/surfaces/well_column.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

/// The shortest move that puts a level between the two cells of a contact.
double shift_into(const Bounds& contact, double level) {
  return std::clamp(level, contact.lower, contact.upper) - level;
}

/// Pairs of a surface's level and the level that it goes to, ascending. It is a sequence alignment by dynamic
/// programming, in which a surface may be skipped for nothing:
///
///     cost(c, s) = min(cost(c, s − 1), cost(c − 1, s) + reach², cost(c − 1, s − 1) + shift²)
std::vector<std::pair<double, double>> match_in_order(const std::vector<double>& levels,
                                                      const std::vector<Bounds>& contacts, double reach) {
  Matrix<double> cost(std::ssize(contacts) + 1, std::ssize(levels) + 1);
  const auto matched = [&](Index c, Index s) {
    return cost(c - 1, s - 1) + square(shift_into(contacts[c - 1], levels[s - 1]));
  };
  for (Index c = 1; c < cost.rows(); ++c) {
    for (Index s = 0; s < cost.columns(); ++s) {
      cost(c, s) = cost(c - 1, s) + square(reach);
      if (s > 0) cost(c, s) = std::min({cost(c, s), cost(c, s - 1), matched(c, s)});
    }
  }
  std::vector<std::pair<double, double>> pairs;
  for (Index c = cost.rows() - 1, s = cost.columns() - 1; c > 0 && s > 0;) {
    if (cost(c, s) == cost(c, s - 1)) {
      --s;
      continue;
    }
    if (cost(c, s) == matched(c, s)) {
      --s;
      pairs.emplace_back(levels[s], levels[s] + shift_into(contacts[c - 1], levels[s]));
    }
    --c;
  }
  std::ranges::reverse(pairs);
  return pairs;
}

}  // namespace

WellColumn::WellColumn(std::span<const LoggedCell> cells, const Grid& grid) : margin_(grid.spacing[2] / 5) {
  for (const LoggedCell& cell : cells) {
    const double level = grid.centre(2, cell.k);
    if (!cells_.empty() && cells_.back().second != cell.label.facies)
      contacts_.push_back({cells_.back().first + margin_, level - margin_});
    cells_.emplace_back(level, cell.label.facies);
  }
}

void WellColumn::warp_to_contacts(std::span<const float> surfaces, double reach, std::span<double> elevations) const {
  std::vector<double> levels(surfaces.begin(), surfaces.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  const std::vector<std::pair<double, double>> pairs = match_in_order(levels, contacts_, reach);
  if (pairs.empty()) return;
  for (double& elevation : elevations) {
    const auto above = std::ranges::upper_bound(pairs, elevation, {}, &std::pair<double, double>::first);
    if (above == pairs.begin() || above == pairs.end()) {
      const auto& [from, to] = above == pairs.begin() ? pairs.front() : pairs.back();
      elevation += to - from;
    } else {
      const auto& [from, to] = *std::prev(above);
      elevation = std::lerp(to, above->second, (elevation - from) / (above->first - from));
    }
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
