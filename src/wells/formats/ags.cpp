#include "wells/formats/ags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "core/text.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

std::string_view without_marks(std::string_view name) {
  return name.substr(std::min(name.find_first_not_of("*?"), name.size()));  // AGS 3 marks a user's own with "?".
}

/// Every cell is quoted, so `","` parts them even where a quote within one, such as for inches, is not doubled.
std::vector<std::string> split_at_quoted_commas(std::string_view line) {
  if (line.size() < 2 || !line.starts_with('"') || !line.ends_with('"')) return {};
  line = line.substr(1, line.size() - 2);
  std::vector<std::string> cells;
  for (std::size_t end = 0; end != std::string_view::npos; line.remove_prefix(std::min(end + 3, line.size()))) {
    end = line.find("\",\"");
    cells.emplace_back(trim(line.substr(0, end)));
  }
  return cells;
}

/// Reads the groups that we use. AGS 4 begins each line with its kind; AGS 3 marks a group with ** and headings with *.
class AgsGroups {
 public:
  AgsGroups(const std::string& file, const Lines& lines) : file_(file) {
    for (std::size_t n = 0; n < lines.size(); ++n) {
      const int number = static_cast<int>(n + 1);
      std::string line(trim(lines[n]));
      while (group_ != nullptr && breaks_within_cell(line) && n + 1 < lines.size() && !begins_row(lines[n + 1]))
        line.append(" ").append(trim(lines[++n]));
      if (line.find_first_not_of("\",") != std::string::npos) add_line(line, number);
      previous_line_ = std::move(line);
    }
    problems_.raise();
  }

  /// Null if the file has no such group.
  Table* find(const std::string& name) { return groups_.contains(name) ? &groups_.at(name) : nullptr; }

 private:
  static bool breaks_within_cell(std::string_view line) {
    return line.starts_with('"') && ((!line.ends_with('"') && !line.ends_with("\",")) || line.ends_with("\",\""));
  }
  static bool begins_row(std::string_view line) {
    return line.size() > 1 && line.starts_with('"') && line[1] != ',' && line[1] != '"';
  }

  void begin_group(const TableRow& row) {
    version_4_ = row.cells.front() == "GROUP";
    const std::string name(without_marks(row.cell(version_4_ ? 1 : 0)));
    group_ = is_among(name, "GEOL HOLE LOCA HORN") ? &groups_[name] : nullptr;
    if (group_ == nullptr) return;
    if (!group_->rows.empty())
      problems_.add({file_, row.line}, "a second group " + name + "; save each AGS file by itself");
    *group_ = {file_, {row.line, {}}, {}};
  }

  void add_line(const std::string& line, int number) {
    TableRow row{number, split_row(line, ',')};
    const std::string kind = row.cells.front();
    if (kind == "GROUP" || kind.starts_with("**")) return begin_group(row);
    if (group_ == nullptr || (version_4_ && kind == "TYPE")) return;
    const std::size_t width = group_->header.cells.size() + (version_4_ ? 1 : 0);
    if (std::vector<std::string> plain = split_at_quoted_commas(line);
        !plain.empty() && plain.size() == width && row.cells.size() != width)
      row.cells = std::move(plain);
    if (version_4_) row.cells.erase(row.cells.begin());
    if (version_4_ ? kind == "HEADING" : kind.starts_with('*') && group_->rows.empty()) return add_headings(row);
    if (kind == (version_4_ ? "UNIT" : "<UNITS>") || units_go_on_) return add_units(row, line.ends_with(','));
    if (!version_4_ && kind == "<CONT>") return continue_row(row, line);
    while (row.cells.size() > group_->header.cells.size() && row.cells.back().empty()) row.cells.pop_back();
    if (version_4_ && kind != "DATA") {
      problems_.add(group_->at(row), "the line begins with " + quote(kind) + ", not with DATA");
    } else if (row.cells.size() != group_->header.cells.size()) {
      problems_.add(group_->at(row), fmt::format("{} values, but the group has {} headings", row.cells.size(),
                                                 group_->header.cells.size()));
    }
    group_->rows.push_back(std::move(row));
  }

  void add_headings(const TableRow& row) {
    group_->header.line = row.line;
    for (const std::string& cell : row.cells) {
      if (!cell.empty()) group_->header.cells.emplace_back(without_marks(cell));
    }
  }

  /// In AGS 3 a long line of units ends with a comma, and goes on.
  void add_units(const TableRow& row, bool ends_with_comma) {
    std::vector<std::string>& headings = group_->header.cells;
    if (!units_go_on_) units_read_ = 0;
    for (std::size_t n = 0; n + (ends_with_comma ? 1 : 0) < row.cells.size() && units_read_ < headings.size();
         ++n, ++units_read_)
      headings[units_read_] = with_unit(headings[units_read_], row.cells[n]);
    units_go_on_ = !version_4_ && ends_with_comma && units_read_ < headings.size();
  }

  /// Cells have lost their outer spaces, so the lines tell whether a text was broken within a word.
  void continue_row(const TableRow& row, const std::string& line) {
    if (group_->rows.empty()) return problems_.add(group_->at(row), "<CONT> follows no row");
    std::vector<std::string>& cells = group_->rows.back().cells;
    for (std::size_t n = 1; n < std::min(cells.size(), row.cells.size()); ++n) {
      const std::string& more = row.cells[n];
      if (!cells[n].empty() && !more.empty()) {
        const auto last = static_cast<unsigned char>(cells[n].back());
        const std::string ending = cells[n].substr(cells[n].size() - std::min<std::size_t>(cells[n].size(), 8)) + '"';
        const bool within_word = previous_line_.find(ending) != std::string::npos &&
                                 line.find('"' + more.substr(0, 8)) != std::string::npos && std::isalpha(last) != 0 &&
                                 (std::isupper(last) != 0 || std::isupper(static_cast<unsigned char>(more[0])) == 0);
        if (!within_word) cells[n] += ' ';
      }
      cells[n] += more;
    }
  }

  const std::string& file_;
  std::map<std::string, Table> groups_;
  std::string previous_line_;
  Table* group_ = nullptr;
  bool version_4_ = true;
  bool units_go_on_ = false;
  std::size_t units_read_ = 0;
  Problems problems_;
};

int ags_column(const Table& group, std::string_view heading) {
  const auto found =
      std::ranges::find_if(group.header.cells, [&](auto& one) { return Columns::matches(one, heading); });
  return found == group.header.cells.end() ? -1 : static_cast<int>(found - group.header.cells.begin());
}

bool ags_column_is_filled(const Table& group, std::string_view heading) {
  const int column = ags_column(group, heading);
  return std::ranges::any_of(group.rows, [&](const TableRow& row) { return !row.cell(column).empty(); });
}

std::string ags_key(const Table& group) { return ags_column(group, "LOCA_ID") >= 0 ? "LOCA_ID" : "HOLE_ID"; }

WellTable ags_logs(Table strata) {
  std::string facies = "GEOL_GEOL";
  for (const char* heading : {"GEOL_DESC", "GEOL_LEG", "GEOL_GEOL"}) {
    if (ags_column_is_filled(strata, heading)) facies = heading;
  }
  const Columns::Choices columns = {
      {"well", ags_key(strata)}, {"top", "GEOL_TOP"}, {"base", "GEOL_BASE"}, {"facies", facies}};
  return {.table = std::move(strata), .columns = columns};
}

/// National coordinates, or else the site's own, or else degrees. An AGS inclination is from the horizontal: a dip.
WellTable ags_collars(Table holes, const std::string& prefix) {
  const auto filled = [&](const char* name) { return ags_column_is_filled(holes, prefix + name); };
  Columns::Choices columns = {{"well", ags_key(holes)},
                              {"elevation", prefix + (filled("GL") || !filled("LOCZ") ? "GL" : "LOCZ")},
                              {"total_depth", prefix + "FDEP"},
                              {"azimuth", prefix + "ORNT"},
                              {"dip", prefix + "INCL"}};
  const bool local = !filled("NATE") && filled("LOCX");
  if (!filled("NATE") && !local && filled("LAT")) {
    columns.insert({{"longitude", prefix + "LON"}, {"latitude", prefix + "LAT"}});
  } else {
    columns.insert({{"x", prefix + (local ? "LOCX" : "NATE")}, {"y", prefix + (local ? "LOCY" : "NATN")}});
  }
  WellTable result{.table = std::move(holes), .content = Content::collars, .columns = columns};
  if (local) result.notes.push_back(fmt::format("positions are the local {0}LOCX and {0}LOCY", prefix));
  return result;
}

/// HORN gives one direction to each stretch of a hole, which a station at either end of the stretch does too.
WellTable ags_surveys(const Table& stretches) {
  WellTable result{.table = {stretches.file, {stretches.header.line, {"well", "depth", "azimuth", "dip"}}, {}},
                   .content = Content::surveys};
  std::vector<int> columns;
  for (const char* heading : {"LOCA_ID", "HORN_TOP", "HORN_ORNT", "HORN_INCL", "HORN_BASE"})
    columns.push_back(ags_column(stretches, heading));
  for (const TableRow& row : stretches.rows) {
    TableRow station{row.line, {}};
    for (int n = 0; n < 4; ++n) station.cells.emplace_back(row.cell(columns[n]));
    // As among collars, an inclination of 0 with no bearing is what programs write for a plain vertical hole.
    if (parse_number(station.cells[3]) == 0 && parse_number(station.cells[2]).value_or(0) == 0) {
      station.cells[3] = "90";
      result.warnings = {"a HORN_INCL of 0 with no orientation is taken for a vertical hole, not a level one"};
    }
    result.table.rows.push_back(station);
    const std::optional<double> base = parse_number(row.cell(columns[4]));
    if (!(base > parse_number(station.cells[1]))) continue;
    station.cells[1] = fmt::format("{:.6f}", *base - 1e-4);
    result.table.rows.push_back(station);
  }
  return result;
}

}  // namespace

bool is_ags(const Lines& lines) {
  const auto first = std::ranges::find_if(lines, [](auto line) { return !trim(line).empty(); });
  if (first == lines.end() || first + 1 == lines.end()) return false;
  const std::string kind = split_row(first->substr(0, 100), ',').front();
  const std::string next = split_row(first[1].substr(0, 100), ',').front();
  return (kind == "GROUP" && next == "HEADING") ||
         (kind.size() == 6 && kind.starts_with("**") && next.starts_with('*'));
}

std::vector<WellTable> parse_ags(const std::string& file, const Lines& lines, Content wanted) {
  AgsGroups groups(file, lines);
  std::vector<WellTable> tables;
  if (Table* strata = groups.find("GEOL")) {
    tables.push_back(ags_logs(std::move(*strata)));
  } else if (wanted == Content::logs) {
    throw InputError({file}, "this AGS file has no GEOL group, so it holds no logs");
  }
  for (const std::string name : {"LOCA", "HOLE"}) {
    if (Table* holes = groups.find(name)) tables.push_back(ags_collars(std::move(*holes), name + "_"));
  }
  if (const Table* stretches = groups.find("HORN")) tables.push_back(ags_surveys(*stretches));
  return tables;
}

}  // namespace cyclothem
