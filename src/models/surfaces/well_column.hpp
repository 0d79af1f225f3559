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
  [[nodiscard]] double margin() const { return cell_height_ / 5; }
  [[nodiscard]] double cell_height() const { return cell_height_; }

  /// From the bottom up.
  [[nodiscard]] const std::vector<Bed>& beds() const { return beds_; }
  /// Where a surface may lie that parts a bed from the next.
  [[nodiscard]] Bounds contact_above(Index bed) const {
    return {beds_[bed].highest + margin(), beds_[bed + 1].lowest - margin()};
  }

  /// For each layer between ascending surfaces, its beds from the bottom up.
  [[nodiscard]] std::vector<std::vector<Bed>> beds_by_layer(std::span<const float> surfaces) const;

 private:
  std::vector<std::pair<double, int>> cells_;
  std::vector<Bed> beds_;
  double cell_height_;
};

}  // namespace cyclothem
