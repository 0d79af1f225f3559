#include "wells/collars.hpp"

#include <fmt/format.h>

#include <cmath>
#include <vector>

#include "core/text.hpp"

namespace cyclothem {

void Collars::add(Sheet sheet) {
  if (sheet.source().content == Content::surveys) return surveys_.add_survey(sheet);
  Columns& columns = sheet.columns();
  columns.require(Role::well);
  if (columns.has(Role::z) && (!columns.has(Role::elevation) || columns.is_loose(Role::elevation)))
    columns.recast(Role::z, Role::elevation);
  if (!columns.has(Role::total_depth)) columns.recast(Role::depth, Role::total_depth);
  if (!columns.has_just_one(Role::total_depth)) columns.forget(Role::total_depth);
  std::vector<Role> roles = Surveys::direction_roles(columns);
  roles.insert(roles.end(), {Role::x, Role::elevation, Role::total_depth});
  sheet.use_numbers(roles);
  file_ = sheet.table().file;
  give_positions_ |= columns.has_position();
  give_elevations_ |= columns.has(Role::elevation);
  headings_.add_directions(sheet, std::nullopt);

  std::vector<Collar> read;
  std::vector<Point> positions;
  for (const TableRow& row : sheet.table().rows) {
    Collar& collar =
        read.emplace_back(Collar{.name = std::string(sheet.text(row, Role::well)), .where = sheet.table().at(row)});
    positions.push_back(sheet.position(row, collar.position_fault));
    collar.place[2] = sheet.number(row, Role::elevation, collar.elevation_fault);
    std::string ignored;
    collar.total_depth = sheet.number(row, Role::total_depth, ignored);
  }
  sheet.project(positions);
  for (std::size_t n = 0; n < read.size(); ++n) {
    read[n].place = {positions[n][0], positions[n][1], read[n].place[2]};
    if (!read[n].name.empty()) insert(std::move(read[n]));
  }
}

/// A second row of a well may repeat the first, or give what that lacks.
void Collars::insert(Collar collar) {
  const auto [entry, is_new] = collars_.try_emplace(fold(collar.name), collar);
  Collar& known = entry->second;
  if (is_new) return;
  const auto differs = [&](int axis) { return std::abs(known.place[axis] - collar.place[axis]) > 0; };
  if (differs(0) || differs(1) || differs(2)) {
    const std::string fault = fmt::format(
        "this collar at ({:.10g}) differs from an earlier one at ({:.10g}), in {}; "
        "two sites need two names",
        fmt::join(collar.place, ", "), fmt::join(known.place, ", "), known.where.text());
    known.elevation_fault = fault;
    if (differs(0) || differs(1)) known.position_fault = fault;
    known.where = std::move(collar.where);
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (std::isnan(known.place[axis])) known.place[axis] = collar.place[axis];
  }
  known.total_depth = std::fmax(known.total_depth, collar.total_depth);
}

const Collar* Collars::find(const std::string& name) const {
  const auto found = collars_.find(fold(name));
  return found == collars_.end() ? nullptr : &found->second;
}

}  // namespace cyclothem
