#include "field/kriging/data_layout.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <tuple>

namespace cyclothem {

DataLayout::DataLayout(std::span<const BoundedValue> data) : positions(data.size()) {
  if (data.empty()) return;
  const auto place = [](const Column& column) { return std::tuple(column.j, column.i); };
  for (const BoundedValue& datum : data) {
    if (columns.empty() || columns.back() != datum.column) columns.push_back(datum.column);
  }
  std::ranges::sort(columns, {}, place);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());

  const auto key = [&](std::size_t n) {
    return std::tuple(data[n].field, data[n].column.j, data[n].column.i, data[n].k);
  };
  std::vector<std::size_t> order(data.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, key);
  if (std::ranges::adjacent_find(order, {}, key) != order.end())
    throw std::logic_error("a field has two observations in one cell");
  for (const std::size_t n : order) {
    const BoundedValue& datum = data[n];
    if (runs.empty() || runs.back().field != datum.field || columns[runs.back().column] != datum.column ||
        runs.back().levels.end() != datum.k) {
      const Index column = std::ranges::lower_bound(columns, place(datum.column), {}, place) - columns.begin();
      runs.push_back({datum.field, column, {datum.k, 0}, std::ssize(run_of)});
    }
    ++runs.back().levels.count;
    positions[n] = std::ssize(run_of);
    run_of.push_back(std::ssize(runs) - 1);
  }
  const auto [lowest, highest] = std::ranges::minmax(data, {}, &BoundedValue::k);
  levels = {lowest.k, highest.k + 1 - lowest.k};
}

std::span<const DataLayout::Run> DataLayout::runs_of(int field) const {
  return {std::ranges::lower_bound(runs, field, {}, &Run::field),
          std::ranges::upper_bound(runs, field, {}, &Run::field)};
}

}  // namespace cyclothem
