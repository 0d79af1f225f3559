#include "wells/surveys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// Turns a table's dips or inclinations into inclinations.
class InclinationReader {
 public:
  InclinationReader(const Sheet& sheet, Role role) : sheet_(sheet), role_(role) {
    std::string ignored;
    for (const TableRow& row : sheet.table().rows) negative_is_down_ |= sheet.number(row, role, ignored) < 0;
  }

  double read(const TableRow& row, std::string& fault) const {
    const double angle = sheet_.number(row, role_, fault);
    const double inclination = role_ == Role::dip ? 90 + (negative_is_down_ ? angle : -angle) : angle;
    if (!(inclination < 0 || inclination > 180)) return inclination;
    const std::string& heading = sheet_.columns().heading(role_);
    fault = role_ == Role::dip
                ? fmt::format("{} is {}, but a dip is from the horizontal, and at most 90", heading, angle)
                : fmt::format(
                      "{} is {}, but an inclination is from the vertical, from 0 to 180. If it is from the "
                      "horizontal, set wells.columns: {{dip: {}}}",
                      heading, angle, quote(heading));
    return not_a_number;
  }

 private:
  const Sheet& sheet_;
  Role role_;
  bool negative_is_down_ = false;
};

}  // namespace

std::vector<Role> Surveys::direction_roles(const Columns& columns) {
  const Role angle = columns.has(Role::inclination) && !columns.is_chosen(Role::dip) &&
                             !(columns.is_loose(Role::inclination) && columns.has(Role::dip))
                         ? Role::inclination
                         : Role::dip;
  if (!columns.has(Role::azimuth) || !columns.has(angle)) return {};
  return {Role::azimuth, angle};
}

void Surveys::add_survey(Sheet& sheet) {
  const Columns& columns = sheet.columns();
  const Role depth = !columns.has(Role::depth) && columns.has(Role::top) ? Role::top : Role::depth;
  columns.require(
      std::array{Role::well, depth, Role::azimuth, columns.has(Role::inclination) ? Role::inclination : Role::dip});
  std::vector<Role> roles = direction_roles(columns);
  roles.push_back(depth);
  sheet.use_numbers(roles);
  add_directions(sheet, depth);
}

void Surveys::add_directions(const Sheet& sheet, std::optional<Role> depth) {
  const std::vector<Role> roles = direction_roles(sheet.columns());
  if (roles.empty()) return;
  const InclinationReader inclinations(sheet, roles[1]);
  for (const TableRow& row : sheet.table().rows) {
    std::string fault;
    const double along = depth ? sheet.number(row, *depth, fault) : 0;
    const double inclination = inclinations.read(row, fault);
    const double azimuth = sheet.number(row, Role::azimuth, fault);
    const bool unmeasured = std::isnan(inclination) && fault.empty();
    if (unmeasured && (!depth || std::isnan(along + azimuth))) continue;
    Hole& hole = holes_[fold(sheet.text(row, Role::well))];
    if (hole.name.empty()) hole = {std::string(sheet.text(row, Role::well)), {}, sheet.table().at(row)};
    hole.has_gaps |= unmeasured;
    if (unmeasured) continue;
    if (!depth && roles[1] == Role::dip && inclination == 90 && !(std::abs(azimuth) > 0)) {
      hole.dip_of_zero = true;
      continue;
    }
    if (fault.empty() && !(along >= 0)) fault = "a station needs a depth, of 0 or more";
    if (fault.empty() && inclination > 0 && !(std::abs(azimuth) <= 360))
      fault = "the hole is not vertical, so it needs an azimuth, of at most 360 degrees";
    if (fault.empty()) {
      hole.stations.push_back({along, direction_of(inclination, inclination > 0 ? azimuth : 0)});
    } else if (hole.fault.empty()) {
      hole.fault = fault;
      hole.where = sheet.table().at(row);
    }
  }
}

std::vector<Station> Surveys::stations_of(const std::string& name, Reading& reading) const {
  const auto found = holes_.find(fold(name));
  if (found == holes_.end()) return {};
  const Hole& hole = found->second;
  hole.used = true;
  if (hole.dip_of_zero)
    reading.well_warnings.add(name,
                              "a dip of 0 and no azimuth, which is taken for a vertical hole and not a level one");
  if (hole.has_gaps) reading.well_warnings.add(name, "stations with no dip or inclination, which are left out");
  std::vector<Station> stations = hole.stations;
  std::ranges::sort(stations, {}, &Station::depth);
  std::string fault = hole.fault;
  for (std::size_t n = 1; n < stations.size() && fault.empty(); ++n) {
    const double turn = dogleg(stations[n - 1].direction, stations[n].direction);
    if (stations[n - 1].depth == stations[n].depth && turn > 1e-9)
      fault = fmt::format("there are two directions at the depth {:g}", stations[n].depth);
    if (turn > 0.95 * pi) fault = fmt::format("the hole turns right round above the depth {:g}", stations[n].depth);
  }
  if (fault.empty()) return stations;
  reading.problems.add(hole.where, fmt::format("well {}: {}", name, fault));
  return {};
}

std::vector<std::string> Surveys::unused() const {
  std::vector<std::string> names;
  for (const auto& entry : holes_) {
    if (!entry.second.used) names.push_back(entry.second.name);
  }
  return names;
}

}  // namespace cyclothem
