#pragma once

#include <vector>

#include "field/well_law.hpp"
#include "models/catalogue.hpp"

namespace cyclothem {

/// Which units each logged cell can lie in, by its `unit` where that is logged, by the facies that each unit's model
/// can give, and by the order of the units up a well.
class UnitLogs {
 public:
  /// Throws if a log allows no order of the units.
  UnitLogs(const HierarchySpec& spec, const Setting& setting);

  /// The setting of one unit's model, with the cells that may lie in that unit.
  [[nodiscard]] Setting setting_of(std::size_t unit) const;

  /// The levels between which a unit's top must be drawn, in each logged column where that matters.
  [[nodiscard]] std::vector<BoundedValue> bounds_on_top(std::size_t unit) const;

 private:
  void order_column(std::size_t first, std::size_t end, const std::vector<std::vector<bool>>& gives);

  const HierarchySpec& spec_;
  const Setting& setting_;
  std::vector<int> lowest_;  ///< For each of the setting's cells.
  std::vector<int> highest_;
};

/// Sets the tops' values that are `auto` from the logged contacts, and each unit's from its own cells.
void take_from_wells(HierarchySpec& spec, const Setting& setting);

}  // namespace cyclothem
