#pragma once

#include "grid/frame.hpp"
#include "regrid/simulation_grid.hpp"

namespace cyclothem {

/// The elevation of the study's lowest face at one place, and the height of its cells. NaN where there is no deposit.
struct LevelScale {
  double base = not_a_number;
  double height = not_a_number;

  /// Counted in cells from that face.
  [[nodiscard]] double level(double elevation) const { return (elevation - base) / height; }
};

/// Turns elevations into levels anywhere in plan, for places counted in the study's cells from its origin.
///
/// Against the level cells of MODFLOW, a stratigraphic grid's columns are level too. Against corner-point cells they
/// are `sloping`, as their neighbours suggest, so that a simulation grid between the same surfaces meets the same
/// layers all across a column.
class LevelScales {
 public:
  LevelScales(const Frame& frame, bool sloping);

  /// For a place in or near that column.
  [[nodiscard]] LevelScale at(const Column& column, const PlanPoint& place) const;
  /// By the nearest column.
  [[nodiscard]] LevelScale near(const PlanPoint& place) const;

 private:
  [[nodiscard]] LevelScale of(Index i, Index j) const;

  bool sloping_;
  Matrix<LevelScale> scales_;  ///< [y, x], at the columns' centres.
};

}  // namespace cyclothem
