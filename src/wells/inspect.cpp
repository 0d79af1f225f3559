// What a draft of a study needs to know of the files before their wells can be read.
#include "wells/inspect.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "geo/crs.hpp"
#include "wells/formats/formats.hpp"
#include "wells/read_wells.hpp"
#include "wells/sites.hpp"

namespace cyclothem {
namespace {

/// The rows that have each spelling of one code.
using SpellingCounts = std::map<std::string, Index>;

SpellingCounts count_codes(const WellsSpec& spec, Role role) {
  SpellingCounts counts;
  Reading reading{spec};
  for (const std::filesystem::path& path : spec.files) {
    for (WellTable& table : tabulate_wells(path, Content::logs, spec)) {
      if (table.content != Content::logs) continue;
      const bool alone = spec.collars.empty() && table.notes.empty() && table.columns.empty();
      const Sheet sheet(std::move(table), reading);
      if (!sheet.columns().has(role) && role == Role::facies)
        form_by_headings(
            sheet, alone ? std::vector{role, Role::x, Role::y} : std::vector{role});  // Lists all that is missing.
      sheet.columns().require(role);
      for (const TableRow& row : sheet.table().rows) ++counts[std::string(sheet.text(row, role))];
    }
  }
  return counts;
}

/// The positions in some files, as they are written.
struct SeenPositions {
  std::vector<Point> degrees;
  std::vector<Point> lengths;
  std::string named;  ///< The first system that a file names.

  void add(const std::filesystem::path& path, Content content, const WellsSpec& spec) {
    Reading reading{spec};
    for (WellTable& table : tabulate_wells(path, content, spec)) {
      Sheet sheet(std::move(table), reading);
      if (!sheet.columns().has_position()) continue;
      if (named.empty()) named = sheet.source().crs;
      sheet.use_numbers({Role::x});
      std::vector<Point>& positions = sheet.geographic() ? degrees : lengths;
      for (const TableRow& row : sheet.table().rows) {
        std::string ignored;
        const Point position = sheet.position(row, ignored);
        if (!std::isnan(position[0]) && position != Point{} && (positions.empty() || position != positions.back()))
          positions.push_back(position);
      }
    }
  }
};

double median_along(std::vector<Point>& points, int axis) {
  const auto middle = points.begin() + std::ssize(points) / 2;
  std::ranges::nth_element(points, middle, {}, [&](const Point& point) { return point[axis]; });
  return (*middle)[axis];
}

/// The name itself, or each of several after `wells.rename`.
std::vector<std::string> facies_named_by(const std::string& name, const CodeMap& renamed) {
  std::vector<std::string> names;
  for (const std::string_view part : alternatives_in(name)) {
    const std::string* other = part == name ? nullptr : renamed.find(part);
    names.emplace_back(other != nullptr ? *other : part);
  }
  return names;
}

}  // namespace

std::vector<std::string> logged_names(const WellsSpec& spec, Role role) {
  CodeMap renamed;
  for (const auto& [code, name] : spec.rename) renamed.add(code, name);
  const Keywords keywords(role == Role::facies ? spec : WellsSpec());
  std::map<std::string, SpellingCounts> by_key;
  for (const auto& [code, rows] : count_codes(spec, role)) {
    std::string name = parse_number(code_key(code)) ? code_key(code) : code;
    if (const std::string* other = renamed.find(code)) {
      name = *other;
    } else if (!keywords.empty()) {
      name = keywords.facies_of(code).value_or("");
    } else if (is_missing_mark(code)) {
      continue;
    }
    for (const std::string& one : role == Role::facies ? facies_named_by(name, renamed) : std::vector{name}) {
      if (!fold(one).empty()) by_key[code_key(one)][fold_keeping_case(one)] += rows;
    }
  }
  std::multimap<Index, std::string, std::greater<>> ordered;
  for (const auto& entry : by_key) {
    const SpellingCounts& spellings = entry.second;
    const bool apart = std::ranges::any_of(spellings, [](const auto& one) { return case_has_meaning(one.first); });
    Index total = 0;
    for (const auto& [name, rows] : spellings) {
      total += rows;
      if (apart) ordered.emplace(rows, name);
    }
    if (!apart)
      ordered.emplace(total, std::ranges::max_element(spellings, {}, &SpellingCounts::value_type::second)->first);
  }
  std::vector<std::string> names(ordered.size());
  std::ranges::transform(ordered, names.begin(), [](const auto& entry) { return entry.second; });
  return names;
}

void choose_grid_crs(WellsSpec& spec, Log& log) {
  if (!spec.grid_crs.empty()) return;
  if (!spec.crs.empty() && !is_geographic_crs(spec.crs, spec.where)) {
    spec.grid_crs = std::exchange(spec.crs, "");
    return;
  }
  SeenPositions seen;
  if (!spec.collars.empty()) seen.add(spec.collars, Content::collars, spec);
  for (const std::filesystem::path& path : spec.files) seen.add(path, Content::logs, spec);
  auto& [degrees, lengths, named] = seen;

  if (degrees.empty() && look_like_degrees(lengths)) {
    if (std::abs(median_along(lengths, 1)) > 90) {
      throw InputError({spec.files.front().string()},
                       "x and y look like latitude and longitude, in that order. Name them "
                       "with --set wells.columns={latitude: NAME, longitude: NAME}");
    }
    log.warn(
        "x and y look like degrees, and are taken for longitude and latitude. If they are lengths, remove crs and "
        "wells.crs from the draft, and give it a grid around them");
    spec.crs = wgs84;
    degrees = std::exchange(lengths, {});
  }
  if (!degrees.empty() && !lengths.empty() && named.empty()) {
    throw InputError({spec.files.front().string()},
                     "some positions are longitudes and latitudes, and others x and y; say "
                     "which system those are in, with --set crs=EPSG:CODE");
  }
  spec.grid_crs = named;
  if (named.empty() && !degrees.empty())
    spec.grid_crs = utm_zone_of(median_along(degrees, 0), median_along(degrees, 1));
}

}  // namespace cyclothem
