#include "flow/measurements.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "core/number_reader.hpp"
#include "core/table.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr std::array<std::string_view, 5> measurement_columns = {"x", "y", "z", "conductivity", "log10_error"};
constexpr std::array<std::string_view, 5> measurement_headings = {east_headings, north_headings, "z elevation elev",
                                                                  "conductivity k kx kh hydraulicconductivity",
                                                                  "log10error log10sd"};

/// For each of the five, its position in the row, or -1. A unit in brackets does not count.
std::array<int, 5> find_measurement_columns(std::span<const std::string> header) {
  std::array<int, 5> columns{};
  for (std::size_t n = 0; n < columns.size(); ++n) {
    const auto found = std::ranges::find_if(header, [&](std::string_view heading) {
      return is_among(letters_of(heading.substr(0, heading.find_first_of("(["))), measurement_headings[n]);
    });
    columns[n] = found == header.end() ? -1 : static_cast<int>(found - header.begin());
  }
  return columns;
}

void require_measurement_columns(const Table& table, const std::array<int, 5>& columns) {
  for (std::size_t n = 0; n < 4; ++n) {
    if (columns[n] >= 0) continue;
    throw InputError(table.at(table.header),
                     fmt::format("no column is headed {}; measurements need x, y, z as an elevation, and conductivity",
                                 measurement_columns[n]));
  }
  // Left unread, such a column would make every value exact.
  for (const std::string& heading : table.header.cells) {
    if (columns[4] >= 0 || !is_among(letters_of(heading), "error logerror sd std stdev sigma uncertainty")) continue;
    throw InputError(table.at(table.header),
                     quote(heading) + " is not read; give the standard deviation of log10 as log10_error");
  }
}

}  // namespace

std::vector<Measurement> parse_measurements(const TextFile& file) {
  const Table table = parse_table(file, [](std::span<const std::string> header) {
    return 5 - static_cast<int>(std::ranges::count(find_measurement_columns(header), -1));
  });
  const std::array<int, 5> columns = find_measurement_columns(table.header.cells);
  require_measurement_columns(table, columns);
  if (table.rows.empty()) throw InputError({file.name}, "the table has no measurements");
  const NumberReader numbers(table, columns);
  Problems problems;
  std::vector<Measurement> measurements;
  for (const TableRow& row : table.rows) {
    std::array<double, 5> values{};
    bool whole = true;
    for (std::size_t n = 0; n < values.size(); ++n) {
      const std::string_view cell = row.cell(columns[n]);
      const std::optional<double> value = n == 4 && cell.empty() ? 0 : numbers.read(cell);
      if (!value) problems.add(table.at(row), fmt::format("{} {}", measurement_columns[n], numbers.complaint(cell)));
      whole = whole && value.has_value();
      values[n] = value.value_or(0);
    }
    const Measurement& one =
        measurements.emplace_back(Measurement{{values[0], values[1], values[2]}, values[3], values[4]});
    if (const std::string_view fault = one.fault(); whole && !fault.empty())
      problems.add(table.at(row), std::string(fault));
  }
  problems.raise();
  return measurements;
}

std::vector<MeasuredCell> locate_measurements(const FlowSpec& spec, const Frame& frame, Log& log) {
  const Grid& grid = frame.grid();
  std::vector<MeasuredCell> cells;
  std::vector<std::string> outside;
  for (const Measurement& one : spec.measurements) {
    const Point place = grid.to_grid(one.place);
    const Column column{grid.locate(0, place[0]), grid.locate(1, place[1])};
    const Index k = column.i >= 0 && column.j >= 0 ? grid.locate(2, frame.level(column, place[2])) : -1;
    if (k >= 0 && frame.active(column).holds(k)) {
      cells.push_back({column, k, one.conductivity, one.log10_error});
    } else {
      outside.push_back(fmt::format("({})", fmt::join(one.place, ", ")));
    }
  }
  if (!outside.empty() && cells.empty()) {
    throw InputError(spec.measurements_file.empty() ? spec.where : Location{spec.measurements_file.string()},
                     "no measurement lies in the deposit; z must be an elevation, and x and y in the grid's coordinate "
                     "system: " +
                         first_few(outside, 3));
  }
  if (!outside.empty()) {
    log.warn(fmt::format("measured conductivities outside the deposit are not used; there are {} of {}: {}",
                         outside.size(), spec.measurements.size(), first_few(outside, 3)));
  }
  const Tiling tiling(grid);
  std::ranges::stable_sort(cells, {}, [&](const MeasuredCell& cell) { return tiling.number_of(cell.column); });
  return cells;
}

}  // namespace cyclothem
