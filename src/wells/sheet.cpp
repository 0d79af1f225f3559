#include "wells/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/text.hpp"
#include "geo/crs.hpp"
#include "grid/raster.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

bool is_lateral(Role role) { return role == Role::x || role == Role::y; }
bool is_angle(Role role) { return role == Role::azimuth || role == Role::dip || role == Role::inclination; }

std::string spelled_out(const std::string& unit) { return unit == "ft" ? "feet" : unit; }

}  // namespace

Sheet::Sheet(WellTable source, Reading& reading)
    : source_(std::move(source)), reading_(reading), columns_(source_.table, reading.spec.columns, source_.columns) {
  for (int role = 0; role < std::ssize(role_names()); ++role) {
    if (columns_.is_chosen(static_cast<Role>(role))) reading.choices_found.insert(role_names()[role]);
  }
  for (const std::string& note : source_.notes) reading.notes.add(table().file, note);
  for (const std::string& warning : source_.warnings) reading.file_warnings.add(table().file, warning);
  const WellsSpec& spec = reading.spec;
  if (!columns_.has_position()) return;
  geographic_ = !spec.crs.empty() && is_geographic_crs(spec.crs, spec.where);
  const bool has_x_and_y = columns_.has(Role::x) && columns_.has(Role::y);
  const bool degrees_wanted = (geographic_ && !columns_.is_chosen(Role::x)) || columns_.is_chosen(Role::longitude);
  if (columns_.has(Role::longitude) && columns_.has(Role::latitude) && (!has_x_and_y || degrees_wanted)) {
    columns_.recast(Role::longitude, Role::x);
    columns_.recast(Role::latitude, Role::y);
    geographic_ = true;
  }
  // A user may have chosen a column such as "Longitude" for x.
  const Heading of_x = columns_.has_just_one(Role::x) ? split_heading(columns_.heading(Role::x)) : Heading();
  geographic_ |= of_x.unit == "deg" || is_among(of_x.name, longitude_headings);
}

void Sheet::check_unit(const std::string& unit, const std::string& fact, bool lateral) {
  static const std::map<std::string, double> in_metres = {{"ft", 0.3048}, {"cm", 0.01}, {"mm", 0.001}, {"km", 1000}};
  if (unit.empty() || (lateral && (unit == "m" || geographic_ || !crs().empty()))) return;
  if (unit == "deg") throw InputError(columns_.where(), fact + ", but should be a length");
  if (lateral)
    return reading_.file_warnings.add(columns_.where().text(), fact + " and is not converted; the grid must be too");
  if (!reading_.vertical_unit.empty() && unit != reading_.vertical_unit) {
    throw InputError(columns_.where(),
                     fmt::format("{}, but other depths or elevations are in {}; bring them to one unit", fact,
                                 spelled_out(reading_.vertical_unit)));
  }
  reading_.vertical_unit = unit;
  if (unit != "m" && !reading_.spec.z_factor) {
    throw InputError(columns_.where(),
                     fmt::format("{}; set wells.z_factor to {} for a grid in metres, or to 1 for a grid in {}", fact,
                                 in_metres.at(unit), spelled_out(unit)));
  }
}

/// A column headed "unit" may hold units of length too, if it holds nothing else. Formations may be called M and F.
void Sheet::check_column_of_units() {
  const Role role = columns_.has(Role::units) ? Role::units : Role::unit;
  if (!columns_.has_just_one(role)) return;
  std::set<std::string_view> cells;
  for (const TableRow& row : table().rows) {
    if (!text(row, role).empty()) cells.insert(text(row, role));
  }
  const auto is_length = [](std::string_view cell) { return !unit_named(cell).empty() && cell != "F" && cell != "M"; };
  if (role == Role::unit && !std::ranges::all_of(cells, is_length)) return;
  for (const std::string_view cell : cells) {
    const std::string unit = unit_named(cell);
    if (unit == "deg") continue;
    check_unit(
        unit, fmt::format("the column {} says that depths are in {}", quote(columns_.heading(role)), spelled_out(unit)),
        false);
  }
}

void Sheet::use_numbers(std::vector<Role> roles) {
  if (std::ranges::count(roles, Role::x) > 0) roles.push_back(Role::y);
  std::vector<int> positions;
  bool vertical = false;
  for (const Role role : roles) {
    if (!columns_.has(role)) continue;
    positions.push_back(columns_[role]);
    if (is_angle(role)) continue;
    vertical |= !is_lateral(role);
    const std::string unit = columns_.unit(role);
    check_unit(unit, fmt::format("{} is in {}", quote(columns_.heading(role)), spelled_out(unit)), is_lateral(role));
  }
  if (vertical) check_column_of_units();
  numbers_.emplace(table(), positions);
}

double Sheet::number(const TableRow& row, Role role, std::string& fault) const {
  const std::string_view cell = text(row, role);
  if (cell.empty()) return not_a_number;
  std::optional<double> value = numbers_.value().read(cell);
  if (!value && is_lateral(role) && geographic_) value = parse_degrees(cell);
  if (!value && is_angle(role) && cell.ends_with("°"))
    value = numbers_.value().read(trim(cell.substr(0, cell.size() - 2)));
  if (!value) {
    if (!is_missing_mark(cell) && fault.empty())
      fault = columns_.heading(role) + " " + numbers_.value().complaint(cell);
    return not_a_number;
  }
  // A well may pass an elevation of -999, but no collar or depth has that value.
  const bool any_value = role == Role::z || role == Role::z_top || role == Role::z_base || role == Role::tvdss;
  if (is_lateral(role) ? *value == -9999 || *value == -99999 || *value == -999.25
                       : *value < 0 && marks_no_elevation(*value) && (!any_value || *value != -999.25))
    return not_a_number;
  if (*value == -999 && !any_value && !is_lateral(role)) return not_a_number;
  return is_lateral(role) || is_angle(role) ? *value : *value * reading_.spec.z_factor.value_or(1);
}

// A chance has no thousands, so a comma in it is a decimal one.
double Sheet::confidence(const TableRow& row, std::string& fault) const {
  const std::string_view cell = text(row, Role::confidence);
  if (cell.empty() || is_missing_mark(cell)) return reading_.spec.confidence;
  std::string with_point(cell);
  std::ranges::replace(with_point, ',', '.');
  const double value = parse_number(with_point).value_or(0);
  if (value > 0 && value <= 1) return value;
  if (fault.empty()) {
    const bool percent = cell.ends_with('%') || (value >= 10 && value <= 100);
    fault = fmt::format("{} {} is no chance above 0 and up to 1; {}", columns_.heading(Role::confidence), quote(cell),
                        percent ? "write 0.8 for 80 %" : "wells.columns: {confidence: null} ignores the column");
  }
  return 1;
}

Point Sheet::position(const TableRow& row, std::string& fault) const {
  const Point point{number(row, Role::x, fault), number(row, Role::y, fault), 0};
  if (std::isnan(point[0] + point[1])) return {not_a_number, not_a_number, 0};
  if (!geographic_) return point;
  if (std::abs(point[0]) > 360 || std::abs(point[1]) > 90) {
    fault = fmt::format("({}, {}) is no longitude and latitude in degrees{}", point[0], point[1],
                        std::abs(point[1]) <= 360 && std::abs(point[0]) <= 90 ? "; are they swapped?" : "");
    return {not_a_number, not_a_number, 0};
  }
  return point[0] == 0 && point[1] == 0 ? Point{not_a_number, not_a_number, 0} : point;
}

std::string Sheet::crs() const {
  const WellsSpec& spec = reading_.spec;
  if (geographic_) return !spec.crs.empty() && is_geographic_crs(spec.crs, spec.where) ? spec.crs : wgs84;
  if (!spec.crs.empty()) return spec.crs;
  return spec.grid_crs.empty() ? "" : source_.crs;
}

void Sheet::project(std::span<Point> positions) const {
  const auto known = [](const Point& point) { return !std::isnan(point[0]); };
  const std::string from = crs();
  const auto first = std::ranges::find_if(positions, known);
  if (from.empty() || first == positions.end()) return;
  if (reading_.spec.grid_crs.empty()) {
    if (!geographic_)
      throw InputError(reading_.spec.where, "wells.crs needs the study's own crs, to project the wells to");
    throw InputError(columns_.where(), fmt::format("the positions are longitudes and latitudes, in degrees. Give the "
                                                   "study a system to project them to, such as their UTM zone: crs: {}",
                                                   utm_zone_of((*first)[0], (*first)[1])));
  }
  // Rows repeat their well's position. One at 0, 0 stays there, to be seen for what it is.
  std::map<Point, std::size_t> numbers;
  std::vector<Point> distinct;
  for (const Point& point : positions) {
    if (known(point) && point != Point{} && numbers.emplace(point, distinct.size()).second) distinct.push_back(point);
  }
  project_points(distinct, from, reading_.spec.grid_crs, columns_.where());
  for (Point& point : positions) {
    if (known(point) && point != Point{}) point = distinct[numbers.at(point)];
  }
  if (from != reading_.spec.grid_crs)
    reading_.notes.add(table().file,
                       fmt::format("projected from {} to {}", quote(from), quote(reading_.spec.grid_crs)));
}

bool Sheet::same_well(const TableRow& one, const TableRow& other) const {
  if (columns_.has(Role::well)) return text(one, Role::well) == text(other, Role::well);
  return text(one, Role::x) == text(other, Role::x) && text(one, Role::y) == text(other, Role::y);
}

bool Sheet::is_constant_within_wells(Role role) const {
  const std::vector<TableRow>& rows = table().rows;
  return std::ranges::adjacent_find(rows, [&](const TableRow& one, const TableRow& next) {
           return same_well(one, next) && text(one, role) != text(next, role);
         }) == rows.end();
}

std::optional<double> parse_degrees(std::string_view text) {
  std::string plain = fold(text);
  double sign = plain.starts_with('-') ? -1 : 1;
  for (const std::string_view word : {"degrees", "deg", "min", "sec"}) {
    if (const std::size_t at = plain.find(word); at != std::string::npos) std::fill_n(&plain[at], word.size(), ' ');
  }
  for (char& letter : plain) {
    if (letter == 's' || letter == 'w') sign = -1;
    if (letter >= 'a' && letter <= 'z' && std::string_view("nsew").find(letter) == std::string_view::npos)
      return std::nullopt;
    if (letter == ',') letter = '.';
    if (letter != '.' && (letter < '0' || letter > '9')) letter = ' ';
  }
  const std::vector<std::string_view> parts = split_words(plain);
  if (parts.empty() || parts.size() > 3) return std::nullopt;
  double degrees = 0;
  for (std::size_t n = 0; n < parts.size(); ++n) {
    const std::optional<double> part = parse_number(parts[n]);
    if (!part || (n > 0 && *part > 60) || (n + 1 < parts.size() && *part != std::floor(*part))) return std::nullopt;
    degrees += *part / std::pow(60, n);
  }
  return sign * degrees;
}

}  // namespace cyclothem
