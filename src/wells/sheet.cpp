#include "wells/sheet.hpp"

#include <fmt/format.h>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "wells/formats.hpp"

namespace cyclothem {
namespace {

bool is_lateral(Role role) { return role == Role::x || role == Role::y; }

}  // namespace

Sheet::Sheet(const TextFile& file, const WellsSpec& spec)
    : table_(tabulate_wells(file, spec)), columns_(table_, spec.columns), z_factor_(spec.z_factor) {}

void Sheet::use_numbers(std::span<const Role> roles, std::string& vertical_unit, Log& log) {
  static const std::map<std::string, double> in_metres = {{"ft", 0.3048}, {"cm", 0.01}, {"mm", 0.001}, {"km", 1000}};
  static const std::map<std::string, std::string> spelled = {{"ft", "feet"}, {"deg", "degrees"}};
  std::vector<int> positions;
  for (const Role role : roles) {
    if (!columns_.has(role)) continue;
    positions.push_back(columns_[role]);
    const std::string unit = columns_.unit(role);
    if (unit.empty()) continue;
    const std::string fact =
        fmt::format("{} is in {}", quote(columns_.heading(role)), spelled.contains(unit) ? spelled.at(unit) : unit);
    if (unit == "deg") throw InputError(columns_.where(), fact + "; project the positions, to UTM for example");
    if (is_lateral(role)) {
      if (unit != "m") log.warn(columns_.where().text() + ": " + fact + " and is not converted; the grid must be too");
      continue;
    }
    if (!vertical_unit.empty() && unit != vertical_unit) {
      throw InputError(
          columns_.where(),
          fmt::format("{}, but other depths or elevations are in {}; bring them to one unit", fact, vertical_unit));
    }
    vertical_unit = unit;
    if (unit != "m" && !z_factor_) {
      throw InputError(columns_.where(),
                       fmt::format("{}; set wells.z_factor to {} for a grid in metres, or to 1 for a grid in {}", fact,
                                   in_metres.at(unit), unit));
    }
  }
  numbers_.emplace(table_, positions);
}

double Sheet::number(const TableRow& row, Role role, std::string_view well, Problems& problems) const {
  const std::string_view cell = text(row, role);
  if (const std::optional<double> value = numbers_.value().read(cell)) {
    return is_lateral(role) ? *value : *value * z_factor_.value_or(1);
  }
  problems.add(table_.at(row), fmt::format("{}{} {}", well.empty() ? "" : fmt::format("well {}: ", well),
                                           columns_.heading(role), numbers_.value().complaint(cell)));
  return not_a_number;
}

}  // namespace cyclothem
