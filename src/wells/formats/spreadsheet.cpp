#include "wells/formats/spreadsheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <tuple>

#include "core/text.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

/// Moves a row of units, as some sheets have under their header, into the headings.
void absorb_units(Table& table) {
  if (table.rows.empty()) return;
  const std::vector<std::string>& first = table.rows.front().cells;
  const auto is_unit = [](const std::string& cell) { return !unit_named(cell).empty(); };
  const auto has_digit = [](const std::string& cell) { return cell.find_first_of("0123456789") < cell.size(); };
  const auto no_unit = [](const std::string& cell) { return cell.find_first_not_of("-[]()") == std::string::npos; };
  if ((std::ranges::none_of(first, is_unit) && !std::ranges::all_of(first, no_unit)) ||
      std::ranges::any_of(first, has_digit))
    return;
  for (std::size_t n = 0; n < std::min(first.size(), table.header.cells.size()); ++n)
    table.header.cells[n] = with_unit(table.header.cells[n], first[n]);
  table.rows.erase(table.rows.begin());
}

struct JudgedSheet {
  std::string name;
  Table table;
  int score = 0;    ///< The number of headings that are known.
  int as_logs = 0;  ///< 0 if it holds none, 1 if it might, and 2 if it does.
  bool collars = false;
  bool surveys = false;
};

bool names_each_well_about_once(const Table& table, const Columns& columns) {
  if (!columns.has_just_one(Role::well)) return columns.has(Role::well);
  std::set<std::string_view> names;
  for (const TableRow& row : table.rows) names.insert(row.cell(columns[Role::well]));
  return 3 * names.size() >= 2 * table.rows.size();
}

JudgedSheet judge_sheet(const std::string& file, Worksheet sheet, const WellsSpec& spec) {
  const auto score = [&](auto headings) { return Columns::score(headings, spec.columns); };
  JudgedSheet judged{sheet.name,
                     table_from_rows(fmt::format("{}[{}]", file, sheet.name), std::move(sheet.rows), score)};
  absorb_units(judged.table);
  judged.score = score(judged.table.header.cells);
  const Columns columns(judged.table, spec.columns);
  const auto has_any = [&](std::initializer_list<Role> roles) {
    return std::ranges::any_of(roles, [&](Role role) { return columns.has(role); });
  };
  if (judged.table.rows.empty()) return judged;
  const bool beds = has_any({Role::top, Role::base, Role::z_top, Role::z_base, Role::tvd_top});
  judged.collars = columns.has_position() && names_each_well_about_once(judged.table, columns);
  judged.surveys = columns.has(Role::well) && columns.has(Role::azimuth) && has_any({Role::dip, Role::inclination}) &&
                   has_any({Role::depth, Role::top}) && !judged.collars;
  if (columns.has(Role::facies) && (beds || has_any({Role::z, Role::depth, Role::tvd, Role::tvdss, Role::elevation}))) {
    const bool loose = columns.is_loose(Role::facies);
    judged.as_logs = loose || (judged.collars && !beds) ? 1 : 2;
    if (loose && !beds && (judged.collars || judged.surveys)) judged.as_logs = 0;
  }
  // Measurements of bedding and joints have a dip and an azimuth too.
  const std::string title = fold(sheet.name);
  for (const char* word : {"struct", "bedding", "joint", "fract", "discont"})
    judged.surveys &= title.find(word) == std::string::npos;
  return judged;
}

std::size_t choose_logs(const std::string& file, const std::vector<JudgedSheet>& sheets, const WellsSpec& spec) {
  std::vector<std::string> names;
  std::vector<std::string> rivals;
  const auto best = std::ranges::max_element(sheets, {}, [](const auto& s) { return std::pair(s.as_logs, s.score); });
  for (const JudgedSheet& sheet : sheets) {
    names.push_back(sheet.name);
    if (sheet.as_logs > 0 && sheet.as_logs == best->as_logs) rivals.push_back(quote(sheet.name));
  }
  if (!spec.sheet.empty()) {
    if (const std::optional<int> named = find_name(names, spec.sheet)) return *named;
    throw InputError(
        {file}, fmt::format("wells.sheet: there is no sheet {}; {}", quote(spec.sheet), suggestion(spec.sheet, names)));
  }
  if (rivals.size() > 1)
    throw InputError({file},
                     fmt::format("several sheets hold logs ({}); choose one with wells.sheet", first_few(rivals, 20)));
  if (best->as_logs > 0 || sheets.size() == 1) return best - sheets.begin();
  // The likeliest sheet gets the message about its headings.
  const auto likelihood = [](const JudgedSheet& s) {
    return std::tuple(!s.collars && !s.surveys, s.score, s.table.rows.size());
  };
  return std::ranges::max_element(sheets, {}, likelihood) - sheets.begin();
}

}  // namespace

WellTable parse_delimited(const TextFile& file, const WellsSpec& spec) {
  WellTable result{parse_table(file, [&](auto headings) { return Columns::score(headings, spec.columns); })};
  absorb_units(result.table);
  return result;
}

std::vector<WellTable> sort_worksheets(const std::string& file, std::vector<Worksheet> sheets, Content wanted,
                                       const WellsSpec& spec) {
  std::vector<JudgedSheet> judged;
  judged.reserve(sheets.size());
  for (Worksheet& sheet : sheets) judged.push_back(judge_sheet(file, std::move(sheet), spec));
  const std::size_t logs = wanted == Content::logs ? choose_logs(file, judged, spec) : judged.size();
  std::vector<WellTable> tables;
  for (std::size_t n = 0; n < judged.size(); ++n) {
    JudgedSheet& sheet = judged[n];
    Content content = sheet.collars ? Content::collars : Content::surveys;
    if (n == logs || judged.size() == 1) {
      content = wanted;
    } else if (sheet.as_logs == 2 || (!sheet.collars && !sheet.surveys)) {
      continue;
    }
    constexpr std::array<const char*, 3> notes = {"read as logs", "read as collars", "read as deviation surveys"};
    tables.push_back(
        {.table = std::move(sheet.table), .content = content, .notes = {notes[static_cast<int>(content)]}});
  }
  return tables;
}

}  // namespace cyclothem
