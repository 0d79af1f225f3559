#include "models/plurigaussian/probit_trend.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/shares.hpp"
#include "core/special.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

void gather_facies(const RuleTree& tree, std::vector<int>& facies) {
  if (tree.branches.empty()) facies.push_back(tree.facies);
  for (const RuleTree& branch : tree.branches) gather_facies(branch, facies);
}

/// Adds a value that fades with depth to a column's levels. The lowest lies at `depth`, and each is `rise` higher.
void add_fading(double full, double fade, double depth, double rise, std::span<double> along) {
  if (full == 0) return;
  const double decay = strength_of(fade, rise);
  Index k = std::ssize(along) - 1;
  for (; k >= 0 && depth <= rise * static_cast<double>(k); --k) along[k] += full;
  double left = full * strength_of(fade, depth - rise * static_cast<double>(k));
  for (; k >= 0 && std::abs(left) > 1e-9; --k, left *= decay) along[k] += left;
}

}  // namespace

std::array<double, trend_covariate_names.size()> trend_covariates(const Frame& frame, const Column& column, Index k) {
  const Grid& grid = frame.grid();
  const double elevation = frame.elevation(column, grid.centre(2, k));
  const double top = frame.top().rows() > 0 ? frame.top()(column.j, column.i) : grid.end(2);
  const double x = grid.centre(0, column.i);
  const double y = grid.centre(1, column.j);
  return {top - elevation, elevation, x, y, x, y};
}

// Along a column each covariate changes one way, so a curve is walked once and not searched.
void split_predictors(std::span<const TrendSplit> splits, const Frame& frame, const Tile& tile,
                      Matrix<float>& predictors) {
  const Index levels = frame.grid().nz();
  predictors.reshape(std::ssize(splits), levels * tile.columns());
  std::vector<double> along(levels);
  const auto add_curve = [&](const Curve& curve, double first, double step) {
    std::size_t next = step > 0 ? 0 : curve.at.size();  // The first knot above the covariate.
    for (Index k = 0; k < levels && !curve.at.empty(); ++k) {
      const double x = first + step * static_cast<double>(k);
      while (next < curve.at.size() && curve.at[next] <= x) ++next;
      while (next > 0 && curve.at[next - 1] > x) --next;
      const std::size_t low = std::max<std::size_t>(next, 1) - 1;
      along[k] += curve.value[low];
      if (next > 0 && next < curve.at.size())
        along[k] += (x - curve.at[low]) / (curve.at[next] - curve.at[low]) * (curve.value[next] - curve.value[low]);
    }
  };
  for (Index offset = 0; offset < tile.columns(); ++offset) {
    const std::array place = trend_covariates(frame, tile.column(offset), 0);
    const auto [depth, elevation, x, y, shallow_x, shallow_y] = place;
    const double rise = frame.placement(tile.column(offset)).stretch * frame.grid().spacing[2];
    for (Index s = 0; s < predictors.rows(); ++s) {
      const AdditiveProbit& probit = splits[s].probit;
      std::ranges::fill(along,
                        probit.level + probit.curves[TrendCovariate::x](x) + probit.curves[TrendCovariate::y](y));
      if (std::isfinite(depth + rise)) {  // Else the column has no deposit.
        add_curve(probit.curves[TrendCovariate::depth], depth, -rise);
        add_curve(probit.curves[TrendCovariate::elevation], elevation, rise);
        for (std::size_t c = TrendCovariate::shallow_x; c < place.size(); ++c)
          add_fading(probit.curves[c](place[c]), probit.curves[c].fade, depth, rise, along);
        add_fading(probit.map(shallow_x, shallow_y), probit.map.fade, depth, rise, along);
      }
      for (Index k = 0; k < levels; ++k) predictors(s, k * tile.columns() + offset) = static_cast<float>(along[k]);
    }
  }
}

Matrix<double> split_proportions(std::span<const TrendSplit> splits, const Matrix<float>& predictors, Index facies) {
  std::vector<double> named(facies);
  for (const TrendSplit& split : splits) {
    for (const std::vector<int>* side : {&split.low, &split.high}) {
      for (const int one : *side) named[one] = 1;
    }
  }
  Matrix<double> shares(predictors.columns(), facies);
  for (Index cell = 0; cell < shares.rows(); ++cell) {
    std::ranges::copy(named, shares.row(cell).begin());
    for (Index s = 0; s < predictors.rows(); ++s) {
      const double low = normal_cdf(predictors(s, cell));
      for (const int one : splits[s].low) shares(cell, one) *= low;
      for (const int one : splits[s].high) shares(cell, one) *= 1 - low;
    }
    scale_to_one(shares.row(cell));
  }
  return shares;
}

TrendSplit split_between(std::span<const RuleTree> low, std::span<const RuleTree> high) {
  TrendSplit split;
  for (const RuleTree& branch : low) gather_facies(branch, split.low);
  for (const RuleTree& branch : high) gather_facies(branch, split.high);
  std::ranges::sort(split.low);
  std::ranges::sort(split.high);
  return split;
}

std::vector<TrendSplit> splits_of(const RuleTree& rule) {
  std::vector<TrendSplit> splits;
  const std::span<const RuleTree> branches = rule.branches;
  for (std::size_t n = 0; n < branches.size(); ++n) {
    if (n + 1 < branches.size()) splits.push_back(split_between(branches.subspan(n, 1), branches.subspan(n + 1)));
    std::ranges::move(splits_of(rule.branches[n]), std::back_inserter(splits));
  }
  return splits;
}

std::string split_name(const TrendSplit& split, const std::vector<std::string>& facies) {
  const auto names_of = [&](const std::vector<int>& side) {
    std::vector<std::string> names(side.size());
    std::ranges::transform(side, names.begin(), [&](int one) { return facies[one]; });
    return first_few(names, 3);
  };
  return names_of(split.low) + " against " + names_of(split.high);
}

BinarySamples samples_at_split(const TrendSplit& split, std::span<const LoggedCell> cells, const Frame& frame) {
  BinarySamples samples;
  std::vector<double> covariates;
  std::map<int, std::pair<int, bool>> wells;  // Each one's group, and its latest outcome.
  std::array<double, 2> beds{};
  for (const LoggedCell& cell : cells) {
    if (!split.has(cell.label.facies)) continue;
    const bool low = std::ranges::binary_search(split.low, cell.label.facies);
    auto& [group, latest] = wells.try_emplace(cell.well, static_cast<int>(wells.size()), !low).first->second;
    beds[low ? 1 : 0] += std::exchange(latest, low) != low ? 1 : 0;
    samples.outcomes.push_back(low);
    samples.groups.push_back(group);
    const std::array own = trend_covariates(frame, cell.column, cell.k);
    if (group == std::ssize(samples.places)) samples.places.push_back({own[TrendCovariate::x], own[TrendCovariate::y]});
    std::ranges::copy(own, std::back_inserter(covariates));
  }
  samples.covariates = {std::ssize(samples.groups), std::ssize(trend_covariate_names)};
  std::ranges::copy(covariates, samples.covariates.values().begin());
  const auto lows = static_cast<double>(std::ranges::count(samples.outcomes, true));
  const double highs = static_cast<double>(samples.outcomes.size()) - lows;
  samples.weight = (beds[1] / std::max(lows, 1.0) + beds[0] / std::max(highs, 1.0)) / 2;
  return samples;
}

}  // namespace cyclothem
