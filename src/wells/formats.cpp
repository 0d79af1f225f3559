#include "wells/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"
#include "wells/columns.hpp"
#include "wells/labels.hpp"

namespace cyclothem {
namespace {

using Lines = std::vector<std::string_view>;

/// The whole number that a line starts with, if it could be a count of columns.
std::optional<std::size_t> leading_count(const Lines& lines, std::size_t line) {
  if (line >= lines.size()) return std::nullopt;
  const std::vector<std::string_view> words = split_words(lines[line]);
  const double count = words.empty() ? -1 : parse_number(words[0]).value_or(-1);
  if (count < 0 || count > limits::table_columns || count != std::floor(count)) return std::nullopt;
  return static_cast<std::size_t>(count);
}

/// Reads rows of words, one for each heading so far. With `wrapped`, a row may take several lines.
void read_rows(Table& table, const Lines& lines, std::size_t first, std::optional<double> null, bool wrapped = false) {
  const std::size_t width = table.header.cells.size();
  Problems problems;
  TableRow row;
  const auto end_row = [&] {
    if (row.cells.size() != width) {
      problems.add(table.at(row), fmt::format("{} values, but the header names {}", row.cells.size(), width));
    }
    table.rows.push_back(std::exchange(row, {}));
  };
  for (std::size_t n = first; n < lines.size(); ++n) {
    if (trim(lines[n]).empty() || trim(lines[n]).starts_with('#')) continue;
    if (row.cells.empty()) row.line = static_cast<int>(n + 1);
    for (const std::string_view word : split_words(lines[n])) {
      row.cells.emplace_back(null && parse_number(word) == null ? "" : word);
    }
    if (!wrapped || row.cells.size() >= width) end_row();
  }
  if (!row.cells.empty()) end_row();
  problems.raise();
}

void add_constant(Table& table, const std::string& heading, std::string_view value) {
  table.header.cells.push_back(heading);
  for (TableRow& row : table.rows) row.cells.emplace_back(value);
}

bool is_gslib(const Lines& lines) {
  const std::size_t count = leading_count(lines, 1).value_or(0);
  if (count < 3 || lines.size() < count + 2) return false;
  const auto numeric = [](std::string_view word) { return parse_number(word).has_value(); };
  return std::ranges::all_of(split_words(lines[1]), numeric) && !leading_count(lines, 2) && !trim(lines[2]).empty() &&
         std::ranges::count_if(split_words(lines[2]), numeric) < 2 &&
         lines[2].find_first_of(",;") == std::string_view::npos;
}

Table parse_gslib(const std::string& name, const Lines& lines) {
  Table table{name, {3, {}}, {}};
  const std::size_t count = leading_count(lines, 1).value();
  for (std::size_t n = 0; n < count; ++n) table.header.cells.emplace_back(trim(lines[2 + n]));
  read_rows(table, lines, 2 + count, std::nullopt);
  return table;
}

bool is_rms(const Lines& lines) {
  const std::optional<std::size_t> logs = leading_count(lines, 3);
  return logs && lines.size() >= 4 + *logs && parse_number(trim(lines[0])) && split_words(lines[2]).size() >= 3 &&
         split_words(lines[3]).size() == 1;
}

/// Replaces the codes of a discrete log ("Facies DISC 0 shale 1 sand") by their names, unless `rename` takes the code.
void name_codes(Table& table, std::size_t column, const std::vector<std::string_view>& words, const WellsSpec& spec) {
  std::map<std::string, std::string_view> names;
  for (std::size_t n = 2; n + 1 < words.size(); n += 2) names[code_key(words[n])] = words[n + 1];
  for (const auto& entry : spec.rename) names.erase(code_key(entry.first));
  for (TableRow& row : table.rows) {
    if (const auto found = names.find(code_key(row.cells[column])); found != names.end()) {
      row.cells[column] = found->second;
    }
  }
}

Table parse_rms(const std::string& name, const Lines& lines, const WellsSpec& spec) {
  Table table{name, {5, {"x", "y", "z"}}, {}};
  const std::size_t logs = leading_count(lines, 3).value();
  for (std::size_t n = 0; n < logs; ++n) {
    const std::vector<std::string_view> words = split_words(lines[4 + n]);
    table.header.cells.emplace_back(words.empty() ? "" : words[0]);
  }
  read_rows(table, lines, 4 + logs, -999);
  for (std::size_t n = 0; n < logs; ++n) {
    const std::vector<std::string_view> words = split_words(lines[4 + n]);
    if (words.size() > 1 && fold(words[1]) == "disc") name_codes(table, 3 + n, words, spec);
  }
  for (TableRow& row : table.rows) {
    if (const std::optional<double> depth = parse_number(row.cells[2])) row.cells[2] = fmt::format("{}", -*depth);
  }
  add_constant(table, "well", split_words(lines[2])[0]);
  return table;
}

bool is_las(const Lines& lines) {
  const auto first = std::ranges::find_if(lines, [](auto line) { return !trim(line).empty() && trim(line)[0] != '#'; });
  return first != lines.end() && fold(*first).starts_with("~v");
}

/// A header line of LAS: "MNEMONIC.UNIT  VALUE : DESCRIPTION".
struct LasEntry {
  std::string mnemonic;
  std::string unit;
  std::string value;

  explicit LasEntry(std::string_view line) {
    const std::size_t dot = line.find('.');
    mnemonic = trim(line.substr(0, dot));
    std::string_view rest = dot == std::string_view::npos ? "" : line.substr(dot + 1);
    rest = rest.substr(0, rest.rfind(':'));
    const std::size_t gap = std::min(rest.find_first_of(" \t"), rest.size());
    unit = unit_named(rest.substr(0, gap));
    value = trim(rest.substr(gap));
  }

  [[nodiscard]] std::string heading(const std::string& name) const {
    return unit.empty() ? name : name + " (" + unit + ")";
  }
};

Table parse_las(const std::string& name, const Lines& lines, const WellsSpec& spec) {
  Table table{name, {}, {}};
  std::map<std::string, LasEntry> entries;
  std::size_t n = 0;
  for (char section = 0; section != 'a'; ++n) {
    if (n == lines.size()) throw InputError({name}, "this LAS file has no ~A section of data");
    const std::string_view line = trim(lines[n]);
    if (line.empty() || line.starts_with('#')) continue;
    if (line.starts_with('~')) {
      section = (fold(line) + ' ')[1];
      if (section == 'c') table.header.line = static_cast<int>(n + 1);
    } else if (const LasEntry entry(line); section == 'c') {
      table.header.cells.push_back(entry.heading(entry.mnemonic));
    } else if (!entry.value.empty()) {
      entries.emplace(fold(entry.mnemonic), entry);
    }
  }
  const auto value_of = [&](const char* key) { return entries.contains(key) ? entries.at(key).value : ""; };
  if (parse_number(value_of("vers")) >= 3) throw InputError({name}, "this is LAS 3; save it as LAS 2.0");
  const std::optional<double> null = parse_number(value_of("null"));
  read_rows(table, lines, n, null, fold(value_of("wrap")) == "yes");

  const Columns curves(table, spec.columns);
  const auto add_from_header = [&](Role role, std::string_view mnemonics) {
    for (const std::string_view mnemonic : split_words(mnemonics)) {
      const auto found = entries.find(std::string(mnemonic));
      if (curves.has(role) || found == entries.end() || (null && parse_number(found->second.value) == null)) continue;
      add_constant(table, found->second.heading(role_names()[static_cast<int>(role)]), found->second.value);
      return;
    }
  };
  add_from_header(Role::well, "well uwi api");
  add_from_header(Role::x, "x xcoord xwell xloc east easting");
  add_from_header(Role::y, "y ycoord ywell yloc north northing");
  add_from_header(Role::elevation, "eref ekb kb edf elev elevation egl gl");
  return table;
}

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
  for (std::size_t n = 0; n < std::min(first.size(), table.header.cells.size()); ++n) {
    if (is_unit(first[n])) table.header.cells[n] += " (" + unit_named(first[n]) + ")";
  }
  table.rows.erase(table.rows.begin());
}

}  // namespace

Table tabulate_wells(const TextFile& file, const WellsSpec& spec) {
  const Lines lines = split(file.text, '\n');
  if (is_las(lines)) return parse_las(file.name, lines, spec);
  if (is_rms(lines)) return parse_rms(file.name, lines, spec);
  if (is_gslib(lines)) return parse_gslib(file.name, lines);
  Table table = parse_table(file, [&](auto headings) { return Columns::score(headings, spec.columns); });
  absorb_units(table);
  return table;
}

}  // namespace cyclothem
