#include "field/truncated/log_stretches.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace cyclothem {

void take_in_neighbours(std::vector<Index>& log, Index length, double least_correlation,
                        std::span<const DataCell> cells, const GaussianPrior& prior) {
  std::vector<std::pair<double, Index>> others;
  const auto closeness = [&](Index one, Index other) {
    return std::abs(prior.covariance(cells[one].values[0], cells[other].values[0]));
  };
  const auto level_of = [&](Index cell) { return cells[cell].level; };
  const auto level_with = [&](Index other) {
    return *std::ranges::lower_bound(log.begin(), log.end() - 1, cells[other].level, {}, level_of);
  };
  for (auto first = cells.begin(), end = first; first != cells.end(); first = end) {
    end = std::ranges::upper_bound(first, cells.end(), first->column, {}, &DataCell::column);
    if (first->column == cells[log[0]].column) continue;
    // A column that is not close enough on one level is so on none.
    const Index probe =
        std::ranges::lower_bound(first, end - 1, level_of(log[0]), {}, &DataCell::level) - cells.begin();
    const DataCell& own = cells[level_with(probe)];
    if (own.level == cells[probe].level && own.first_field == cells[probe].first_field &&
        closeness(level_with(probe), probe) <= least_correlation)
      continue;
    for (Index other = first - cells.begin(); other < end - cells.begin(); ++other) {
      const double closest = closeness(level_with(other), other);
      if (closest > least_correlation) others.emplace_back(closest, other);
    }
  }
  std::ranges::sort(others, std::greater());
  for (std::size_t n = 0; n < others.size() && std::ssize(log) < length; ++n) log.push_back(others[n].second);
  std::ranges::sort(log, {}, [&](Index cell) { return std::pair(cells[cell].level, cell); });
}

std::vector<DataCell> cells_of_layout(const DataLayout& layout) {
  std::map<std::pair<Index, Index>, std::vector<Index>> by_place;
  for (Index value = 0; value < layout.size(); ++value)
    by_place[{layout.run_at(value).column, layout.level_of(value)}].push_back(value);
  std::vector<DataCell> cells;
  cells.reserve(by_place.size());
  for (auto& [place, values] : by_place)
    cells.push_back({place.first, place.second, layout.run_at(values[0]).field, std::move(values)});
  return cells;
}

// The particles that a stretch needs grow with its length, so it is no longer than a few beds or ranges.
std::vector<std::vector<Index>> choose_stretches(std::span<const DataCell> cells, const GaussianPrior& prior,
                                                 bool rough) {
  constexpr double least_correlation = 0.1;  // Weaker ones hardly hold a log.
  const Index length = rough ? 32 : 64;
  const Index stride = rough ? 24 : 32;
  std::vector<std::vector<Index>> logs(cells.back().column + 1);
  for (Index cell = 0; cell < std::ssize(cells); ++cell) logs[cells[cell].column].push_back(cell);
  std::set<std::vector<Index>> stretches;
  for (std::vector<Index>& log : logs) {
    const Index excess = std::ssize(log) - length;
    if (excess <= 0) {
      if (!rough || std::ssize(cells) <= length) take_in_neighbours(log, length, least_correlation, cells, prior);
      stretches.insert(std::move(log));
      continue;
    }
    const Index steps = divide_up(excess, stride);
    for (Index step = 0; step <= steps; ++step) {
      const auto first = log.begin() + excess * step / steps;
      stretches.emplace(first, first + length);
    }
  }
  return {stretches.begin(), stretches.end()};
}

}  // namespace cyclothem
