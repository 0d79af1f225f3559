#include "models/plurigaussian/fit/fit_one_field.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/special.hpp"
#include "inference/pair_counts.hpp"
#include "models/plurigaussian/bedding.hpp"
#include "models/plurigaussian/fit/log_blocks.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "models/plurigaussian/trend.hpp"

namespace cyclothem {
namespace {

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

/// Moves the cells' bounds from the field to the field less its threshold.
JointTrend take_out_trend(const AdditiveProbit& probit, std::span<BoundedCell> cells, const Bedding& bedding,
                          const Frame& frame) {
  Matrix<double> covariates(std::ssize(cells), std::ssize(trend_covariate_names));
  for (Index n = 0; n < covariates.rows(); ++n) {
    BoundedCell& cell = cells[n];
    const Index level = cell.k - bedding.shift(cell.column);
    std::ranges::copy(trend_covariates(frame, cell.column, level), covariates.row(n).begin());
    cell.bounds = cell.bounds.lower == -infinity ? Bounds{-infinity, 0} : Bounds{0, infinity};
  }
  return {probit, covariates};
}

}  // namespace

OneFieldFit fit_one_field(const PlurigaussianSpec& spec, std::span<const TrendSplit> cuts, const AdditiveProbit* probit,
                          const Setting& setting) {
  const Grid& grid = setting.grid();
  const std::vector<LoggedCell> cells = upright_cells(setting.cells);
  const Trend trend = make_trend(spec, setting);
  const Bedding bedding(spec, setting.frame);
  LatentCorrelogram seen;
  std::vector<BoundedCell> bounded;
  for (const TrendSplit& cut : cuts) {
    const std::vector<ThresholdedLog> logs = logs_at_split(cut, cells, trend, bedding);
    seen.add(logs, grid);
    narrow_bounds(logs, bounded);
  }
  std::vector<BoundedCell> wide = wide_block_of_logs(bounded, seen.bed_thickness / grid.spacing[2]);
  if (wide.empty()) return {fit_nested_structures(seen, std::move(bounded), grid)};
  if (probit == nullptr)
    return {fit_nested_structures(seen, std::move(bounded), grid, BoundedLikelihood(std::move(wide), grid))};
  JointTrend joint = take_out_trend(*probit, wide, bedding, setting.frame);
  NestedFit field =
      fit_nested_structures(seen, std::move(bounded), grid, BoundedLikelihood(std::move(wide), grid, &joint));
  return {std::move(field), joint.probit()};
}

}  // namespace cyclothem
