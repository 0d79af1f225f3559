#include "models/plurigaussian/proportion_curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/number_reader.hpp"
#include "core/shares.hpp"
#include "core/text.hpp"
#include "wells/columns.hpp"

namespace cyclothem {
namespace {

/// The positions of `z` and of each facies, or -1.
std::vector<int> find_curve_columns(std::span<const std::string> headings, std::span<const std::string> facies) {
  const auto position = [&](const std::string& name) {
    if (const std::optional<int> exact = find_name(headings, name)) return *exact;
    const auto found = std::ranges::find_if(headings, [&](const auto& one) { return Columns::matches(one, name); });
    return found == headings.end() ? -1 : static_cast<int>(found - headings.begin());
  };
  std::vector<int> columns = {position("z")};
  for (const std::string& name : facies) columns.push_back(position(name));
  return columns;
}

/// Returns what is wrong with a row's values, or nothing. It may tidy them.
using CurveRowCheck = std::string (*)(std::vector<double>&);

std::string check_proportions_row(std::vector<double>& values) {
  const bool negative = std::ranges::min(values) < 0;
  const double sum = scale_to_one(values);
  if (std::abs(sum - 1) <= 0.02 && !negative) return {};
  return fmt::format("proportions must be at least 0 and sum to 1; these sum to {:g}", sum);
}

std::string check_share_row(std::vector<double>& values) {
  return values[0] >= 0 && values[0] <= 1 ? "" : fmt::format("a share lies from 0 to 1, but this is {:g}", values[0]);
}

std::map<double, std::vector<double>> read_curve_rows(const Table& table, const std::vector<int>& columns,
                                                      CurveRowCheck check) {
  const NumberReader numbers(table, columns);
  Problems problems;
  std::map<double, std::vector<double>> rows;
  for (const TableRow& row : table.rows) {
    std::vector<double> values;
    for (const int column : columns) {
      const std::optional<double> value = numbers.read(row.cell(column));
      if (value) values.push_back(*value);
      if (!value) problems.add(table.at(row), table.header.cells[column] + " " + numbers.complaint(row.cell(column)));
    }
    if (values.size() < columns.size()) continue;
    const double z = values.front();
    values.erase(values.begin());
    if (const std::string fault = check(values); !fault.empty()) problems.add(table.at(row), fault);
    if (rows.emplace(z, values).first->second != values) {
      problems.add(table.at(row), fmt::format("z {:g} stands earlier with other values", z));
    }
  }
  problems.raise();
  return rows;
}

/// `facies` are the headings beside z, and `form` tells the user of them.
Matrix<double> parse_curve(const TextFile& file, const Grid& grid, std::span<const std::string> facies,
                           const char* form, CurveRowCheck check) {
  const Table table = parse_table(file, [&](std::span<const std::string> headings) {
    return static_cast<int>(std::ranges::count_if(find_curve_columns(headings, facies), [](int c) { return c >= 0; }));
  });
  const std::vector<int> columns = find_curve_columns(table.header.cells, facies);
  if (const auto missing = std::ranges::find(columns, -1) - columns.begin(); missing < std::ssize(columns)) {
    throw InputError(table.at(table.header),
                     fmt::format("no column {}; {}", quote(missing == 0 ? "z" : facies[missing - 1]), form));
  }
  const std::map<double, std::vector<double>> rows = read_curve_rows(table, columns, check);
  if (rows.empty()) throw InputError(table.at(table.header), "no rows follow the header");
  if (rows.begin()->first > grid.end(2) || rows.rbegin()->first < grid.origin[2]) {
    throw InputError({file.name}, fmt::format("z runs from {:g} to {:g}, outside the grid's {:g} to {:g}",
                                              rows.begin()->first, rows.rbegin()->first, grid.origin[2], grid.end(2)));
  }

  Matrix<double> curve(grid.nz(), std::ssize(facies));
  for (Index k = 0; k < grid.nz(); ++k) {
    const double z = grid.centre(2, k);
    const double rounding = 1e-7 * grid.spacing[2];  // A row on a cell's centre must give its zeros exactly.
    const auto above = rows.upper_bound(z - rounding);
    const auto high = above == rows.end() ? std::prev(above) : above;
    const auto low = above == rows.begin() ? above : std::prev(above);
    const double part = low == high || high->first < z + rounding ? 1 : (z - low->first) / (high->first - low->first);
    for (Index f = 0; f < curve.columns(); ++f) curve(k, f) = std::lerp(low->second[f], high->second[f], part);
  }
  return curve;
}

}  // namespace

Matrix<double> parse_proportion_curve(const TextFile& file, const Grid& grid, std::span<const std::string> facies) {
  return parse_curve(file, grid, facies, "a proportion curve has z and one for each facies", check_proportions_row);
}

Matrix<double> parse_share_curve(const TextFile& file, const Grid& grid) {
  return parse_curve(file, grid, std::vector<std::string>{"value"}, "a share that varies has z and value",
                     check_share_row);
}

}  // namespace cyclothem
