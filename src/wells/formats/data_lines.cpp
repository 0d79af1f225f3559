#include "wells/formats/data_lines.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {

std::optional<std::size_t> leading_count(const Lines& lines, std::size_t line) {
  if (line >= lines.size()) return std::nullopt;
  const std::vector<std::string_view> words = split_words(lines[line]);
  const double count = words.empty() ? -1 : parse_number(words[0]).value_or(-1);
  if (count < 0 || count > limits::table_columns || count != std::floor(count)) return std::nullopt;
  return static_cast<std::size_t>(count);
}

void read_data_lines(Table& table, const Lines& lines, std::size_t first, std::size_t end, const LineLayout& layout) {
  const std::size_t width = table.header.cells.size();
  Problems problems;
  TableRow row;
  const auto end_row = [&] {
    while (row.cells.size() > width && row.cells.back().empty()) row.cells.pop_back();
    if (row.cells.size() != width)
      problems.add(table.at(row), fmt::format("{} values, but the header names {}", row.cells.size(), width));
    table.rows.push_back(std::exchange(row, {}));
  };
  for (std::size_t n = first; n < end; ++n) {
    if (trim(lines[n]).empty() || trim(lines[n]).starts_with('#')) continue;
    if (row.cells.empty()) row.line = static_cast<int>(n + 1);
    for (std::string& cell : split_row(lines[n], layout.separator))
      row.cells.push_back(layout.null && parse_number(cell) == layout.null ? "" : std::move(cell));
    if (!layout.wrapped || row.cells.size() >= width) end_row();
  }
  if (!row.cells.empty()) end_row();
  problems.raise();
}

}  // namespace cyclothem
