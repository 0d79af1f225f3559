#include "inference/pair_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/number_reader.hpp"
#include "core/shares.hpp"
#include "core/table.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr std::array<const char*, 4> pair_headings = {"direction", "from", "to", "probability"};
/// A table counts as so many pairs in each direction, as if its probabilities were good to four decimals.
constexpr double pairs_in_table = 1e4;

/// -1 for a heading that is not there.
std::array<int, 4> find_pair_columns(std::span<const std::string> headings) {
  std::array<int, 4> columns{};
  std::ranges::transform(pair_headings, columns.begin(),
                         [&](const char* name) { return find_name(headings, name).value_or(-1); });
  return columns;
}

/// By axis, first facies and second facies.
std::map<std::array<int, 3>, double> read_pair_rows(const Table& table, std::span<const std::string> facies) {
  const std::array<int, 4> columns = find_pair_columns(table.header.cells);
  if (std::ranges::min(columns) < 0)
    throw InputError(table.at(table.header), "expected the columns direction, from, to and probability");
  if (table.rows.empty()) throw InputError(table.at(table.header), "no rows follow the header");
  const std::vector<std::string> axes = {"x", "y", "z"};
  const NumberReader numbers(table, std::span(columns).last(1));
  Problems problems;
  std::map<std::array<int, 3>, double> rows;
  for (const TableRow& row : table.rows) {
    std::array<int, 3> key{};
    for (std::size_t n = 0; n < key.size(); ++n) {
      const std::span<const std::string> names = n == 0 ? axes : facies;
      key[n] = find_name(names, row.cell(columns[n])).value_or(-1);
      if (key[n] >= 0) continue;
      problems.add(table.at(row), fmt::format("{} {} is none of {}", pair_headings[n], quote(row.cell(columns[n])),
                                              first_few(names, 20)));
    }
    const double probability = numbers.read(row.cell(columns[3])).value_or(-1);
    if (probability < 0 || probability > 1)
      problems.add(table.at(row), "expected a probability from 0 to 1, found " + quote(row.cell(columns[3])));
    if (std::ranges::min(key) >= 0 && !rows.emplace(key, probability).second)
      problems.add(table.at(row), "this pair stands earlier with the same direction");
  }
  problems.raise();
  return rows;
}

}  // namespace

PairCounts parse_pair_table(const TextFile& file, const Grid& grid, std::span<const std::string> facies) {
  const Table table = parse_table(file, [](std::span<const std::string> headings) {
    return static_cast<int>(std::ranges::count_if(find_pair_columns(headings), [](int column) { return column >= 0; }));
  });
  PairCounts result{std::vector<double>(facies.size())};
  std::map<int, LagCounts> by_axis;
  for (const auto& [key, probability] : read_pair_rows(table, facies)) {
    const auto [axis, from, to] = key;
    LagCounts& seen = by_axis[axis];
    seen.lag[axis] = grid.spacing[axis];
    seen.counts.push_back({{from}, {to}, probability * pairs_in_table});
    seen.total += probability * pairs_in_table;
    result.shares[from] += probability;
    result.shares[to] += probability;
  }
  for (const auto& [axis, seen] : by_axis) {
    if (const double sum = seen.total / pairs_in_table; std::abs(sum - 1) > 0.02) {
      throw InputError(
          {file.name},
          fmt::format("the probabilities along {} sum to {:g}, and not to 1. They are joint ones: multiply a "
                      "transition's by the proportion of the facies that it comes from",
                      "xyz"[axis], sum));
    }
    result.lags.insert(result.lags.begin(), seen);
  }
  scale_to_one(result.shares);
  return result;
}

}  // namespace cyclothem
