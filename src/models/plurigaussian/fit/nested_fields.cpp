#include "models/plurigaussian/fit/nested_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <utility>

#include "core/special.hpp"
#include "core/text.hpp"
#include "inference/pair_counts.hpp"
#include "models/plurigaussian/bedding.hpp"
#include "models/plurigaussian/fit/nested_structures.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "models/plurigaussian/trend.hpp"

namespace cyclothem {
namespace {

/// [field, threshold]: the facies on either side.
void gather_cuts(const RuleTree& tree, std::vector<std::vector<TrendSplit>>& cuts) {
  if (tree.branches.size() < 2) return;
  std::vector<TrendSplit>& own = cuts.emplace_back();
  for (auto first_high = tree.branches.begin() + 1; first_high < tree.branches.end(); ++first_high)
    own.push_back(split_between({tree.branches.begin(), first_high}, {first_high, tree.branches.end()}));
  for (const RuleTree& branch : tree.branches) gather_cuts(branch, cuts);
}

std::vector<ThresholdedLog> logs_at_split(const TrendSplit& split, std::span<const LoggedCell> cells,
                                          const Trend& trend, const Bedding& bedding) {
  std::vector<ThresholdedLog> logs;
  for (const std::span<const LoggedCell> column : by_column(cells)) {
    const Matrix<double> proportions = trend.in_column(column.front().column);
    ThresholdedLog log{column.front().column};
    for (const LoggedCell& cell : column) {
      const auto share_of_side = [&](const std::vector<int>& side) {
        return std::accumulate(side.begin(), side.end(), 1e-12,
                               [&](double sum, int one) { return sum + proportions(cell.k, one); });
      };
      const bool low = std::ranges::binary_search(split.low, cell.label.facies);
      if (!low && !std::ranges::binary_search(split.high, cell.label.facies)) continue;
      log.cells.push_back(
          {cell.k + bedding.shift(cell.column),
           normal_quantile(share_of_side(split.low) / (share_of_side(split.low) + share_of_side(split.high))), low});
    }
    if (!log.cells.empty()) logs.push_back(std::move(log));
  }
  return logs;
}

/// All cuts of a field have the same cells.
void narrow_bounds(std::span<const ThresholdedLog> logs, std::vector<BoundedCell>& bounded) {
  constexpr double farthest = 4;  // So that a cell that the trend all but forbids cannot decide.
  std::size_t n = 0;
  for (const ThresholdedLog& log : logs) {
    for (const ThresholdedCell& cell : log.cells) {
      if (n == bounded.size()) bounded.push_back({log.column, cell.k});
      const double threshold = std::clamp(cell.threshold, -farthest, farthest);
      Bounds& bounds = bounded[n++].bounds;
      bounds = bounds.within(cell.low ? Bounds{-infinity, threshold} : Bounds{threshold, infinity});
    }
  }
}

/// As the journal keeps it: the two deviations of the scales, the vertical factor's type and parameter, and then for
/// each structure its two scales and its variance.
std::vector<double> numbers_of(const NestedFit& fit) {
  const CorrelationFunction& vertical = fit.covariance.front().vertical;
  std::vector<double> numbers = {fit.deviations[0], fit.deviations[1], static_cast<double>(vertical.type),
                                 vertical.parameter};
  for (const Structure& one : fit.covariance) numbers.insert(numbers.end(), {one.scale[0], one.scale[2], one.variance});
  return numbers;
}

/// To three digits, with variances that still sum to 1.
CovarianceSpec covariance_from(std::span<const double> numbers) {
  CovarianceSpec spec;
  double left = 100;
  const CorrelationFunction vertical{static_cast<CorrelationType>(std::lround(numbers[0])), numbers[1]};
  for (numbers = numbers.subspan(2); !numbers.empty(); numbers = numbers.subspan(3)) {
    const double length = round_to_digits(numbers[0], 3);
    const double percent = numbers.size() > 3 ? std::clamp(std::round(100 * numbers[2]), 1.0,
                                                           left - static_cast<double>(numbers.size()) / 3 + 1)
                                              : left;
    left -= percent;
    spec.push_back({.lateral = nested_lateral_factor(spec.size()),
                    .vertical = vertical,
                    .lengths = {length, length, round_to_digits(numbers[1], 3)},
                    .variance = percent / 100});
  }
  return spec;
}

}  // namespace

std::vector<ScaleDeviations> fit_nested_fields(PlurigaussianSpec& spec, const Setting& setting, FitContext& context) {
  const Grid& grid = setting.grid();
  std::vector<std::vector<TrendSplit>> cuts;
  gather_cuts(spec.rule, cuts);
  const std::vector<LoggedCell> cells = upright_cells(setting.cells);
  const auto fits = context.journal->share_out(
      static_cast<int>(cuts.size()),
      [&](int field, FitJournal::Job& /*job*/) {
        const Trend trend = make_trend(spec, setting);
        const Bedding bedding(spec, setting.frame);
        LatentCorrelogram seen;
        std::vector<BoundedCell> bounded;
        for (const TrendSplit& cut : cuts[field]) {
          const std::vector<ThresholdedLog> logs = logs_at_split(cut, cells, trend, bedding);
          seen.add(logs, grid);
          narrow_bounds(logs, bounded);
        }
        return numbers_of(fit_nested_structures(seen, std::move(bounded), grid));
      },
      context.ranks);
  std::vector<ScaleDeviations> deviations;
  std::vector<FittedValue> values;
  for (const std::vector<double>& fit : fits) {
    const CovarianceSpec& covariance =
        spec.fields.emplace_back(FieldSpec{covariance_from(std::span(fit).subspan(2))}).covariance;
    deviations.push_back({fit[0], fit[1]});
    for (std::size_t n = 0; n < covariance.size(); ++n) {
      const std::string key = fmt::format("model.fields.{}.covariance.{}.", spec.fields.size(), n + 1);
      values.push_back(
          {key + "scale.1", covariance[n].lengths[0], count_wells(cells) > 1 ? "" : "there is only one well"});
      values.push_back({key + "scale.3", covariance[n].lengths[2]});
      values.push_back({key + "variance", covariance[n].variance});
    }
  }
  // One facies has no cut, and any field serves it.
  if (cuts.empty())
    spec.fields.push_back({{StructureSpec{.lengths = {grid.length(0), grid.length(1), grid.length(2)}}}});
  context.report.add(values, context.log);
  return deviations;
}

}  // namespace cyclothem
