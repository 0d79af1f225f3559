#include "models/plurigaussian/fit/trend_classes.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "core/special.hpp"

namespace cyclothem {
namespace {

/// Each costs a fit as much as all the pairs would without a trend. Eight leave about 2 % of a strong trend's variance.
constexpr std::size_t most_classes = 8;
/// The variance of a share's probit that a class may keep.
constexpr double negligible_variance = 0.01;

/// Some logged cells, and the facies whose share varies most among them.
struct CellClass {
  CellClass(std::vector<Index> all, const Matrix<double>& probits) : members(std::move(all)) {
    for (Index f = 0; f < probits.columns(); ++f) {
      double sum = 0;
      double squares = 0;
      for (const Index n : members) {
        sum += probits(n, f);
        squares += square(probits(n, f));
      }
      const double own_mean = sum / static_cast<double>(members.size());
      if (const double own = squares - sum * own_mean; own > scatter)
        std::tie(facies, mean, scatter) = std::tuple(f, own_mean, own);
    }
  }

  std::vector<Index> members;
  Index facies = 0;
  double mean = 0;
  double scatter = 0;  ///< The sum of squares about that mean.
};

/// Halves the class with the most scatter at its mean, again and again.
std::vector<CellClass> classes_of(const Matrix<double>& shares) {
  Matrix<double> probits = shares;
  for (double& value : probits.values()) value = normal_quantile(std::clamp(value, 0.01, 0.99));
  std::vector<Index> all(shares.rows());
  std::iota(all.begin(), all.end(), 0);
  std::vector<CellClass> classes = {{all, probits}};
  while (classes.size() < most_classes) {
    CellClass& widest = *std::ranges::max_element(classes, {}, &CellClass::scatter);
    if (widest.scatter <= negligible_variance * static_cast<double>(widest.members.size())) break;
    std::array<std::vector<Index>, 2> halves;
    for (const Index n : widest.members) halves[probits(n, widest.facies) > widest.mean ? 1 : 0].push_back(n);
    widest = {halves[0], probits};
    classes.emplace_back(halves[1], probits);
  }
  return classes;
}

}  // namespace

PairCounts count_pairs_under_trend(const Trend& trend, const Bedding& bedding, const Setting& setting) {
  const Index facies = std::ssize(setting.names.facies);
  const Matrix<double> shares = trend.at(setting.cells);
  const std::vector<LoggedCell> cells = bedding.flatten(setting.cells);
  PairCounts all = count_pairs_in_wells(cells, setting.grid(), facies);
  all.lags.clear();
  for (const CellClass& one : classes_of(shares)) {
    std::vector<LoggedCell> own;
    // The logs have a part in the mean, so that no logged facies is impossible in its class.
    std::vector<double> mean(facies);
    for (const Index n : one.members) {
      own.push_back(cells[n]);
      for (Index f = 0; f < facies; ++f)
        mean[f] +=
            (0.98 * shares(n, f) + (f == cells[n].label.facies ? 0.02 : 0)) / static_cast<double>(one.members.size());
    }
    for (LagCounts& lag : count_pairs_in_wells(own, setting.grid(), facies, all.bed_thickness).lags) {
      lag.proportions = mean;
      all.lags.push_back(std::move(lag));
    }
  }
  std::ranges::stable_sort(all.lags, {}, [](const LagCounts& lag) { return std::pair(!lag.vertical(), lag.lag[2]); });
  return all;
}

}  // namespace cyclothem
