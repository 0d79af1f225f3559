#pragma once

#include <span>
#include <vector>

#include "core/gaussian_box.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// The logged cells of one column, as surfaces see them.
class WellColumn {
 public:
  /// Logged cells of one facies within one layer, by the levels of the lowest and the highest centre.
  struct Bed {
    int facies = 0;
    double lowest = 0;
    double highest = 0;
  };

  WellColumn(std::span<const LoggedCell> cells, const Grid& grid);

  /// Levels and facies, ascending.
  [[nodiscard]] const std::vector<std::pair<double, int>>& cells() const { return cells_; }
  /// How far a surface keeps from a logged cell's centre.
  [[nodiscard]] double margin() const { return margin_; }

  /// Moves the events' elevations so that surfaces lie on the log's contacts. It matches contacts to the surviving
  /// `surfaces` in order, for the least squared shift, and stretches the elevations between them. That keeps the order
  /// of all events, so the column has as many layers as it had. A contact with no surface within `reach` is passed
  /// over.
  void warp_to_contacts(std::span<const float> surfaces, double reach, std::span<double> elevations) const;

  /// For each layer between ascending surfaces, its beds from the bottom up.
  [[nodiscard]] std::vector<std::vector<Bed>> beds_by_layer(std::span<const float> surfaces) const;

 private:
  std::vector<std::pair<double, int>> cells_;
  std::vector<Bounds> contacts_;
  double margin_;
};

}  // namespace cyclothem
