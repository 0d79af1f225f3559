#include "models/hierarchy/unit_logs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {

UnitLogs::UnitLogs(const HierarchySpec& spec, const Setting& setting)
    : spec_(spec), setting_(setting), lowest_(setting.cells.size()), highest_(setting.cells.size()) {
  std::vector<std::vector<bool>> gives;
  gives.reserve(spec.units.size());
  for (const UnitSpec& unit : spec.units)
    gives.push_back(possible_facies(unit.model.front(), setting.names.facies.size()));
  for (const std::span<const LoggedCell> cells : by_column(setting.cells)) {
    const auto first = static_cast<std::size_t>(cells.data() - setting.cells.data());
    order_column(first, first + cells.size(), gives);
  }
}

// Upward, each cell takes the oldest unit that it can. Downward, it takes the youngest that it can reach from there
// without passing one that cannot give its facies; any tops between the two assignments then fit the log.
void UnitLogs::order_column(std::size_t first, std::size_t end, const std::vector<std::vector<bool>>& gives) {
  const auto units = static_cast<int>(gives.size());
  const auto allows = [&](int unit, const Label& label) {
    return gives[unit][label.facies] && (label.unit == not_logged || label.unit == unit);
  };
  int unit = 0;
  for (std::size_t n = first; n < end; ++n) {
    const LoggedCell& cell = setting_.cells[n];
    const int from = unit;
    while (unit < units && !allows(unit, cell.label)) ++unit;
    if (unit == units) {
      throw InputError(
          setting_.wells.locate(cell.source),
          fmt::format(
              "well {}: {}{} lies above cells of the unit {}, but neither that unit nor a younger one can give it",
              setting_.wells.wells[cell.well].name, quote(setting_.names.facies[cell.label.facies]),
              cell.label.unit == not_logged ? "" : " of the unit " + quote(spec_.units[cell.label.unit].name),
              quote(spec_.units[from].name)));
    }
    lowest_[n] = unit;
  }
  for (std::size_t n = end; n-- > first;) {
    const int most = n + 1 < end ? highest_[n + 1] : units - 1;
    for (highest_[n] = lowest_[n]; highest_[n] < most && allows(highest_[n] + 1, setting_.cells[n].label);)
      ++highest_[n];
  }
}

Setting UnitLogs::setting_of(std::size_t unit) const {
  Setting own = setting_;
  own.saved.clear();
  own.names.units.clear();
  own.names.overprints = overprint_names(spec_.units[unit].model.front());
  own.cells.clear();
  for (std::size_t n = 0; n < setting_.cells.size(); ++n) {
    if (std::cmp_less(unit, lowest_[n]) || std::cmp_greater(unit, highest_[n])) continue;
    Label& label = own.cells.emplace_back(setting_.cells[n]).label;
    label.unit = not_logged;
    if (label.overprint == not_logged) continue;
    const std::optional<int> overprint = find_name(own.names.overprints, setting_.names.overprints[label.overprint]);
    if (!overprint && label.overprint > 0) {
      throw InputError(
          setting_.wells.locate(setting_.cells[n].source),
          fmt::format(
              "diagenesis {} is logged where the unit {} may lie, whose model lacks it; add it there, or log the unit",
              quote(setting_.names.overprints[label.overprint]), quote(spec_.units[unit].name)));
    }
    label.overprint = overprint.value_or(not_logged);
  }
  const Bounds whole = setting_.extent();
  const double base = unit > 0 ? spec_.units[unit - 1].mean : whole.lower;
  const double top = unit + 1 < spec_.units.size() ? spec_.units[unit].mean : whole.upper;
  own.unit_extent = Bounds{std::min(base, top - setting_.grid().spacing[2]), top};
  return own;
}

std::vector<BoundedValue> UnitLogs::bounds_on_top(std::size_t unit) const {
  const Grid& grid = setting_.grid();
  std::vector<BoundedValue> result;
  for (const std::span<const LoggedCell> cells : by_column(setting_.cells)) {
    const auto limits = [&](std::size_t top) {
      Bounds bounds;
      for (const LoggedCell& cell : cells) {
        const auto n = &cell - setting_.cells.data();
        if (std::cmp_less_equal(highest_[n], top)) bounds.lower = grid.centre(2, cell.k) + grid.spacing[2] / 10;
        if (std::cmp_greater(lowest_[n], top))
          bounds.upper = std::min(bounds.upper, grid.centre(2, cell.k) - grid.spacing[2] / 10);
      }
      return bounds;
    };
    // Where a unit is absent, its top may lie under the older one that it onlaps, or over a younger one that cuts it.
    Bounds bounds = limits(unit);
    if (unit > 0 && !spec_.units[unit].erodes && limits(unit - 1).lower == bounds.lower) bounds.lower = -infinity;
    for (std::size_t later = unit + 1; later + 1 < spec_.units.size(); ++later) {
      if (spec_.units[later].erodes && limits(later).upper == bounds.upper) bounds.upper = infinity;
    }
    if (!bounds.free()) result.push_back({0, cells.front().column, 0, bounds});
  }
  return result;
}

namespace {

/// From the wells that show the top within a few cells. The lengths are a guess: half of the grid.
void take_top(UnitSpec& unit, const std::vector<BoundedValue>& bounds, const Grid& grid, const Location& where) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const BoundedValue& value : bounds) {
    if (value.bounds.upper - value.bounds.lower > 5 * grid.spacing[2]) continue;
    ++count;
    sum += (value.bounds.lower + value.bounds.upper) / 2;
    squares += square((value.bounds.lower + value.bounds.upper) / 2);
  }
  const auto settle = [&](double& value, double from_wells) {
    if (!std::isnan(value)) return;
    if (count == 0)
      throw InputError(where,
                       fmt::format("the top of {} has values that are auto, but no well shows it", quote(unit.name)));
    value = std::stod(fmt::format("{:.7g}", from_wells));
  };
  settle(unit.mean, sum / count);
  for (StructureSpec& one : unit.covariance) {
    const double spread = (squares - sum * sum / count) / std::max(count - 1, 1.0);
    settle(one.variance, (spread + square(grid.spacing[2])) / static_cast<double>(unit.covariance.size()));
    for (int axis = 0; axis < 2; ++axis)
      settle(one.lengths[axis],
             std::max(grid.length(0), grid.length(1)) / 2 / (one.lengths_are_ranges ? 1 : one.lateral.range()));
  }
}

}  // namespace

void take_from_wells(HierarchySpec& spec, const Setting& setting) {
  const UnitLogs logs(spec, setting);
  for (std::size_t n = 0; n + 1 < spec.units.size(); ++n)
    take_top(spec.units[n], logs.bounds_on_top(n), setting.grid(), spec.where);
  for (std::size_t n = 0; n < spec.units.size(); ++n) resolve_auto(spec.units[n].model.front(), logs.setting_of(n));
}

}  // namespace cyclothem
