#pragma once

#include <span>
#include <vector>

#include "core/bounds.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// The logged cells of one column as constraints on surfaces: one must pass between any two cells of different facies.
class WellColumn {
 public:
  /// Logged cells of one facies within one layer, by the levels of the lowest and the highest centre.
  struct Bed {
    int facies = 0;
    double lowest = 0;
    double highest = 0;
  };

  /// The cells must be of one column, from the bottom up.
  WellColumn(std::span<const LoggedCell> cells, const Grid& grid);

  /// Levels and facies, ascending.
  [[nodiscard]] const std::vector<std::pair<double, int>>& cells() const { return cells_; }
  /// How far a surface keeps from a logged cell's centre: a fifth of a cell, so that rounding cannot take it across.
  [[nodiscard]] double margin() const { return margin_; }

  /// Moves the events' `elevations` so that surfaces lie on the log's contacts. It aligns the contacts with the
  /// ascending `surfaces` that erosion left, for the least sum of squared shifts, and maps the elevations piecewise
  /// linearly between the matched pairs. The map keeps the order of the events. A contact may stay unmatched, at the
  /// cost of a shift by `reach`.
  void warp_to_contacts(std::span<const float> surfaces, double reach, std::span<double> elevations) const;

  /// For each layer between ascending surfaces, its beds from the bottom up.
  [[nodiscard]] std::vector<std::vector<Bed>> beds_by_layer(std::span<const float> surfaces) const;

 private:
  std::vector<std::pair<double, int>> cells_;
  std::vector<Bounds> contacts_;
  double margin_;
};

}  // namespace cyclothem
