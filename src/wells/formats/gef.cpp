#include "wells/formats/gef.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/text.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

/// The lines "#KEY= value, value" up to "#EOH=".
class GefHeader {
 public:
  GefHeader(const std::string& file, const Lines& lines) {
    for (; !entries_.contains("eoh"); ++end_) {
      if (end_ == lines.size()) throw InputError({file}, "this GEF file has no #EOH= to end its header");
      const std::string_view line = trim(lines[end_]);
      const std::size_t equals = std::min(line.find('='), line.size());
      if (line.starts_with('#'))
        entries_[letters_of(line.substr(0, equals))].push_back(trim(line.substr(std::min(equals + 1, line.size()))));
    }
  }

  /// The first line of data.
  [[nodiscard]] std::size_t end() const { return end_; }

  [[nodiscard]] std::vector<std::string_view> all(const std::string& key) const {
    return entries_.contains(key) ? entries_.at(key) : std::vector<std::string_view>();
  }
  [[nodiscard]] std::string_view text(const std::string& key) const { return all(key).empty() ? "" : all(key).front(); }

  static std::string_view part(std::string_view text, std::size_t position) {
    const std::vector<std::string_view> parts = split(text, ',');
    return position < parts.size() ? trim(parts[position]) : "";
  }

 private:
  std::map<std::string, std::vector<std::string_view>> entries_;
  std::size_t end_ = 0;
};

/// Texts stand in single quotes, and may hold the separator.
std::vector<std::string> split_gef_record(std::string_view record, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : trim(record)) {
    if (letter == '\'' && (quoted || trim(cells.back()).empty())) {
      quoted = !quoted;
    } else if (quoted || (letter != separator && (separator != ' ' || letter != '\t'))) {
      cells.back() += letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  return cells;
}

/// Each COLUMNINFO is "column, unit, name, quantity". Quantity 1 is the depth of a layer's top, and 2 of its base.
std::vector<std::string> gef_headings(const std::string& file, const GefHeader& header) {
  const std::vector<std::int64_t> count = whole_numbers(GefHeader::part(header.text("column"), 0), ',');
  const std::size_t numbers = count.empty() ? header.all("columninfo").size() : count.front();
  if (numbers < 2 || numbers > 250) throw InputError({file}, "#COLUMN= must give from 2 to 250 columns of numbers");
  std::vector<std::string> headings(numbers);
  for (const std::string_view info : header.all("columninfo")) {
    const double column = parse_number(GefHeader::part(info, 0)).value_or(0);
    const double quantity = parse_number(trim(split(info, ',').back())).value_or(0);
    if (column >= 1 && column <= static_cast<double>(numbers) && (quantity == 1 || quantity == 2))
      headings[static_cast<std::size_t>(column) - 1] =
          with_unit(quantity == 1 ? "top" : "base", GefHeader::part(info, 1));
  }
  headings.emplace_back("facies");
  return headings;
}

void read_gef_records(Table& table, const GefHeader& header, const Lines& lines) {
  const char separator = header.text("columnseparator").empty() ? ' ' : header.text("columnseparator").front();
  const std::string_view terminator = header.text("recordseparator");
  const std::size_t width = table.header.cells.size();
  std::vector<std::optional<double>> voids(width);
  for (const std::string_view entry : header.all("columnvoid")) {
    const double column = parse_number(GefHeader::part(entry, 0)).value_or(0);
    if (column >= 1 && column < static_cast<double>(width))
      voids[static_cast<std::size_t>(column) - 1] = parse_number(GefHeader::part(entry, 1));
  }
  Problems problems;
  for (std::size_t n = header.end(); n < lines.size(); ++n) {
    // A remark may run over several lines, and a line may hold several records.
    for (std::string_view record : split(lines[n], terminator.empty() ? '\n' : terminator.front())) {
      TableRow row{static_cast<int>(n + 1), split_gef_record(record, separator)};
      if (!parse_number(row.cells.front()) && (row.cells.size() < width || row.cells.front().empty())) continue;
      if (row.cells.size() + 1 < width)
        problems.add(table.at(row), fmt::format("{} values, but #COLUMN= announces {}", row.cells.size(), width - 1));
      row.cells.resize(width);
      for (std::size_t column = 0; column < width; ++column) {
        if (voids[column] && parse_number(row.cells[column]) == voids[column]) row.cells[column].clear();
      }
      table.rows.push_back(std::move(row));
    }
  }
  problems.raise();
}

}  // namespace

bool is_gef(const Lines& lines) {
  const auto first = std::ranges::find_if(lines, [](auto line) { return !trim(line).empty(); });
  return first != lines.end() && trim(*first).starts_with('#') &&
         letters_of(first->substr(0, first->find('='))) == "gefid";
}

WellTable parse_gef(const std::string& file, const Lines& lines) {
  const GefHeader header(file, lines);
  const std::string report = fold(fmt::format("{} {}", header.text("reportcode"), header.text("procedurecode")));
  if (report.find("cpt") != std::string::npos)
    throw InputError({file}, "this GEF file is a cone penetration test, which logs no soil; GEF-BORE reports do");
  WellTable result{{file, {static_cast<int>(header.end()), gef_headings(file, header)}, {}}};
  read_gef_records(result.table, header, lines);
  const std::vector<std::int64_t> announced = whole_numbers(header.text("lastscan"), ',');
  if (!announced.empty() && announced.front() > std::ssize(result.table.rows))
    result.warnings.emplace_back("there are fewer layers than #LASTSCAN= announces; is the file cut short?");

  const std::string_view name = header.text("testid");
  result.add_constant("well", name.empty() ? std::filesystem::path(file).stem().string() : std::string(name));
  if (const std::string_view place = header.text("xyid"); !place.empty()) {
    result.add_constant("x", GefHeader::part(place, 1));
    result.add_constant("y", GefHeader::part(place, 2));
    if (is_among(GefHeader::part(place, 0), "31000 28992")) result.crs = "EPSG:28992";  // The Dutch national grid.
  }
  if (!header.text("zid").empty()) result.add_constant("elevation", GefHeader::part(header.text("zid"), 1));
  return result;
}

}  // namespace cyclothem
