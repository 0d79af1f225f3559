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
#include "models/plurigaussian/fit/rare_facies.hpp"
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

/// Makes no structure wider than the first. Through a wide one, each stray bed would bring others all over the site.
void narrow(Covariance& covariance) {
  for (Structure& one : covariance) {
    for (const int axis : {0, 1}) one.scale[axis] = std::min(one.scale[axis], covariance.front().scale[axis]);
  }
}

/// As the journal keeps it: the two deviations of the scales, the vertical factor's type and parameter, and then for
/// each structure its three scales, its angle and its variance.
std::vector<double> numbers_of(const NestedFit& fit) {
  const CorrelationFunction& vertical = fit.covariance.front().vertical;
  std::vector<double> numbers = {fit.deviations[0], fit.deviations[1], static_cast<double>(vertical.type),
                                 vertical.parameter};
  for (const Structure& one : fit.covariance)
    numbers.insert(numbers.end(), {one.scale[0], one.scale[1], one.scale[2], one.angle, one.variance});
  return numbers;
}

/// To three digits, with variances that still sum to 1.
CovarianceSpec covariance_from(std::span<const double> numbers) {
  CovarianceSpec spec;
  double left = 100;
  const CorrelationFunction vertical{static_cast<CorrelationType>(std::lround(numbers[0])), numbers[1]};
  for (numbers = numbers.subspan(2); !numbers.empty(); numbers = numbers.subspan(5)) {
    const auto later = static_cast<double>(numbers.size()) / 5 - 1;
    const double percent = later > 0 ? std::clamp(std::round(100 * numbers[4]), 1.0, left - later) : left;
    left -= percent;
    spec.push_back(
        {.lateral = nested_lateral_factor(spec.size()),
         .vertical = vertical,
         .lengths = {round_to_digits(numbers[0], 3), round_to_digits(numbers[1], 3), round_to_digits(numbers[2], 3)},
         .degrees = std::round(numbers[3] * 180 / pi) + 0.0,
         .variance = percent / 100});
  }
  return spec;
}

bool is_elongated(const StructureSpec& structure) { return structure.lengths[0] != structure.lengths[1]; }

void list_values(const CovarianceSpec& covariance, std::size_t field, const Setting& setting,
                 std::vector<FittedValue>& values) {
  for (std::size_t n = 0; n < covariance.size(); ++n) {
    const std::string key = fmt::format("model.fields.{}.covariance.{}.", field + 1, n + 1);
    const StructureSpec& one = covariance[n];
    values.push_back({key + "scale.1", one.lengths[0], count_wells(setting.cells) > 1 ? "" : "there is only one well"});
    if (is_elongated(one)) values.push_back({key + "scale.2", one.lengths[1]});
    values.push_back({key + "scale.3", one.lengths[2]});
    if (is_elongated(one)) values.push_back({key + "angle", std::remainder(one.degrees + setting.grid().angle, 360)});
    values.push_back({key + "variance", one.variance});
  }
}

void report_elongation(const CovarianceSpec& covariance, const TrendSplit& cut, const Setting& setting,
                       FitContext& context) {
  // The others may have been widened to the cells.
  const StructureSpec& longest =
      *std::ranges::max_element(covariance, {}, [](const StructureSpec& one) { return one.lengths[0]; });
  if (!is_elongated(longest)) return;
  const std::string finding = fmt::format(
      "{}: bodies {:.1f} times as long as wide, along azimuth {:.0f}°", split_name(cut, setting.names.facies),
      longest.lengths[0] / longest.lengths[1], std::fmod(810 - longest.degrees - setting.grid().angle, 180));
  context.log.note(finding);
  context.report.text += "Anisotropy of " + finding + "\n";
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
        NestedFit fit = fit_nested_structures(seen, std::move(bounded), grid);
        if (cuts[field].size() == 1 && RarerSide(cuts[field].front(), setting).are_strays()) narrow(fit.covariance);
        return numbers_of(fit);
      },
      context.ranks);
  std::vector<ScaleDeviations> deviations;
  std::vector<FittedValue> values;
  for (std::size_t field = 0; field < fits.size(); ++field) {
    const CovarianceSpec& covariance =
        spec.fields.emplace_back(FieldSpec{covariance_from(std::span(fits[field]).subspan(2))}).covariance;
    deviations.push_back({fits[field][0], fits[field][1]});
    list_values(covariance, field, setting, values);
    report_elongation(covariance, cuts[field].front(), setting, context);
  }
  // One facies has no cut, and any field serves it.
  if (cuts.empty())
    spec.fields.push_back({{StructureSpec{.lengths = {grid.length(0), grid.length(1), grid.length(2)}}}});
  context.report.add(values, context.log);
  return deviations;
}

}  // namespace cyclothem
