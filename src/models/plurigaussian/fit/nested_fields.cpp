#include "models/plurigaussian/fit/nested_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>

#include "core/special.hpp"
#include "core/text.hpp"
#include "inference/nelder_mead.hpp"
#include "inference/pair_counts.hpp"
#include "models/plurigaussian/bedding.hpp"
#include "models/plurigaussian/fit/latent_correlogram.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "models/plurigaussian/trend.hpp"

namespace cyclothem {
namespace {

/// One structure alone would have to serve both the next well and the far ones, and forecasts worse than two.
constexpr std::array<std::size_t, 2> structure_counts = {2, 3};
/// It cannot overshoot between wells that disagree, passes through any log, and is the quickest to condition.
constexpr CorrelationFunction exponential_factor{CorrelationType::exponential};
/// The same once differentiable.
constexpr CorrelationFunction matern_factor{CorrelationType::matern, 1.5};
constexpr double matern_reach = 2.15;  // The scales in which it falls to 1 / e, as the exponential does in one.
/// Up a log, the exponential parts every bed from the next by stringers, and has too long a memory for its contacts.
/// Real logs mostly prefer Matérn's. Both are Markov, and so quick to draw.
constexpr std::array vertical_factors = {exponential_factor, matern_factor};

/// The shortest structure takes all that differs between close wells. The longer ones draw bodies with even edges.
CorrelationFunction lateral_factor(std::size_t structure) {
  return structure == 0 ? exponential_factor : matern_factor;
}

/// Sums of structures, as a function of free values that are 0 at a first guess: for each structure the logarithms of
/// its lateral scale, its vertical scale and its weight.
class NestedFamily {
 public:
  NestedFamily(const LatentCorrelogram& seen, const Grid& grid, std::size_t structures, CorrelationFunction vertical)
      : seen_(seen),
        structures_(structures),
        vertical_(vertical),
        cell_(grid.spacing),
        width_(std::max(grid.length(0), grid.length(1))) {}

  [[nodiscard]] std::size_t size() const { return 3 * structures_; }

  // Beds are drawn as bodies that the grid can show, and wider than thick. Wells that stand closer than that and
  // disagree would otherwise be fitted by noise from column to column, and each would stand in a chimney of its own.
  [[nodiscard]] Covariance covariance(std::span<const double> free) const {
    constexpr double least_aspect = 3;
    const double spacing = seen_.well_spacing > 0 ? seen_.well_spacing : width_ / 4;
    Covariance sum;
    double total = 0;
    for (std::size_t n = 0; n < structures_; ++n) {
      const double rank = static_cast<double>(n) - static_cast<double>(structures_ - 1) / 2;
      const double height = cell_[2] / 2 + seen_.bed_thickness * std::exp(free[3 * n + 1] + 0.7 * rank);
      const double shortest = std::max({cell_[0], cell_[1], std::min(least_aspect * height, width_ / 4)});
      const double length = (shortest + 2 * spacing * std::exp(free[3 * n] + 1.6 * rank)) / (n == 0 ? 1 : matern_reach);
      sum.push_back({lateral_factor(n), vertical_, {length, length, height}, 0, 0, std::exp(free[3 * n + 2])});
      total += sum.back().variance;
    }
    for (Structure& one : sum) one.variance /= total;
    return sum;
  }

  /// Minus the log of the pairwise likelihood times a normal prior, which keeps what the data cannot tell at its guess.
  double operator()(std::span<const double> free) const {
    constexpr double prior_deviation = 1.3;  // A factor of about four.
    const Covariance sum = covariance(free);
    double cost = 0;
    for (const LagLikelihood& lag : seen_.lags) cost -= lag(covariance_at(sum, {lag.distance(), 0, lag.height}));
    for (const double value : free) cost += square(value / prior_deviation) / 2;
    return cost;
  }

 private:
  const LatentCorrelogram& seen_;
  std::size_t structures_;
  CorrelationFunction vertical_;
  Point cell_;
  double width_;
};

/// The cost, the two deviations of the scales, the vertical factor's number, and then for each structure its two scales
/// and its variance.
std::vector<double> fit_family(const LatentCorrelogram& seen, const Grid& grid, std::size_t structures,
                               std::size_t vertical) {
  const NestedFamily family(seen, grid, structures, vertical_factors[vertical]);
  std::vector<double> best(family.size());
  for (int restart = 0; restart < 3; ++restart) best = nelder_mead(family, best, 0.7, 0.003, 700);
  std::vector<double> numbers = {family(best)};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::vector<double> all_scales(family.size());
    for (std::size_t n = 0; n < structures; ++n) all_scales[3 * n + axis] = 1;
    numbers.push_back(deviation_along(family, best, all_scales));
  }
  numbers.push_back(static_cast<double>(vertical));
  for (const Structure& one : family.covariance(best))
    numbers.insert(numbers.end(), {one.scale[0], one.scale[2], one.variance});
  return numbers;
}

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

/// To three digits, with variances that still sum to 1.
CovarianceSpec covariance_from(std::span<const double> numbers) {
  CovarianceSpec spec;
  double left = 100;
  const CorrelationFunction vertical = vertical_factors[std::lround(numbers[0])];
  for (numbers = numbers.subspan(1); !numbers.empty(); numbers = numbers.subspan(3)) {
    const double length = round_to_digits(numbers[0], 3);
    const double percent = numbers.size() > 3 ? std::clamp(std::round(100 * numbers[2]), 1.0,
                                                           left - static_cast<double>(numbers.size()) / 3 + 1)
                                              : left;
    left -= percent;
    spec.push_back({.lateral = lateral_factor(spec.size()),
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
        LatentCorrelogram seen(logs_at_split(cuts[field].front(), cells, trend, bedding), grid);
        for (const TrendSplit& cut : std::span(cuts[field]).subspan(1))
          seen.add(LatentCorrelogram(logs_at_split(cut, cells, trend, bedding), grid));
        std::vector<double> best = {infinity};
        for (const std::size_t structures : structure_counts) {
          for (std::size_t vertical = 0; vertical < vertical_factors.size(); ++vertical)
            best = std::min(best, fit_family(seen, grid, structures, vertical));
        }
        return best;
      },
      context.ranks);
  std::vector<ScaleDeviations> deviations;
  std::vector<FittedValue> values;
  for (const std::vector<double>& fit : fits) {
    const CovarianceSpec& covariance =
        spec.fields.emplace_back(FieldSpec{covariance_from(std::span(fit).subspan(3))}).covariance;
    deviations.push_back({fit[1], fit[2]});
    for (std::size_t n = 0; n < covariance.size(); ++n) {
      const std::string key = fmt::format("model.fields.{}.covariance.{}", spec.fields.size(),
                                          covariance.size() > 1 ? fmt::format("{}.", n + 1) : "");
      values.push_back(
          {key + "scale.1", covariance[n].lengths[0], count_wells(cells) > 1 ? "" : "there is only one well"});
      values.push_back({key + "scale.3", covariance[n].lengths[2]});
      if (covariance.size() > 1) values.push_back({key + "variance", covariance[n].variance});
    }
  }
  // One facies has no cut, and any field serves it.
  if (cuts.empty())
    spec.fields.push_back({{StructureSpec{.lengths = {grid.length(0), grid.length(1), grid.length(2)}}}});
  context.report.add(values, context.log);
  return deviations;
}

}  // namespace cyclothem
