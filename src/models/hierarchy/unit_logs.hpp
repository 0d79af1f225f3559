#pragma once

#include <functional>
#include <vector>

#include "field/observations.hpp"
#include "models/hierarchy/spec.hpp"

namespace cyclothem {

/// Which units each logged cell can lie in, by its `unit` where that is logged, by the facies that each unit's model
/// can give, and by the order of the units up a well. Where those leave a cell units that are not neighbours, the tops'
/// means choose between them.
///
/// A soft row places the tops as a hard one does, unless the order of the units forbids that. Its doubt is among the
/// facies of the unit that it then lies in.
class UnitLogs {
 public:
  /// Throws if a log allows no order of the units.
  UnitLogs(const HierarchySpec& spec, const Setting& setting);

  /// The setting of one unit's model, with the cells that may lie in that unit.
  [[nodiscard]] Setting setting_of(std::size_t unit) const;

  /// The same with the cells that most likely lie in it, from which its `auto` values are counted.
  [[nodiscard]] Setting likely_setting_of(std::size_t unit) const;

  /// Runs work on a unit's model, and names the unit in an InputError.
  void within(std::size_t unit, const std::function<void()>& work) const;

  /// The levels between which a unit's top must be drawn, in each logged column where that matters.
  [[nodiscard]] std::vector<BoundedValue> bounds_on_top(std::size_t unit) const;

 private:
  [[nodiscard]] bool allows(int unit, Index cell) const;
  [[nodiscard]] bool suits(int unit, Index cell) const;
  [[nodiscard]] bool is_minor(int unit, Index cell) const;
  [[nodiscard]] double cost_of(int unit, Index cell, double ground) const;
  void choose_likeliest(Range column);
  void widen(Range column);
  [[nodiscard]] bool may_lie_in(std::size_t unit, std::size_t cell) const;
  [[nodiscard]] Setting setting_with(std::size_t unit, const std::function<bool(std::size_t)>& takes) const;
  /// The cell as the model of a unit sees it.
  [[nodiscard]] LoggedCell in_unit(LoggedCell cell, std::size_t unit, const Vocabulary& names) const;

  const HierarchySpec& spec_;
  const Setting& setting_;
  std::vector<double> variances_;         ///< Of the tops.
  std::vector<LoggedCell> cells_;         ///< The setting's, and a soft log for each other cell that has one.
  std::vector<std::vector<bool>> gives_;  ///< [unit, facies]
  std::vector<int> likeliest_;            ///< For each of `cells_`.
  std::vector<int> lowest_;
  std::vector<int> highest_;
};

}  // namespace cyclothem
