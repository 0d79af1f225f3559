#include "analysis/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cyclothem {
namespace {

template <class T>
MatrixView<T> block_of(MatrixView<T> all, Index facies, PairTable::Of here, PairTable::Of there) {
  const auto range = [&](PairTable::Of of) {
    return of == PairTable::Of::facies ? std::pair(Index{0}, facies) : std::pair(facies, all.rows - facies);
  };
  return all.row_range(range(here).first, range(here).second).column_range(range(there).first, range(there).second);
}

Matrix<double> normalized_rows(MatrixView<const double> weights) {
  Matrix<double> result(weights.rows, weights.columns);
  for (Index row = 0; row < weights.rows; ++row) {
    double sum = 0;
    for (Index column = 0; column < weights.columns; ++column) sum += weights(row, column);
    for (Index column = 0; column < weights.columns; ++column)
      result(row, column) = sum > 0 ? weights(row, column) / sum : not_a_number;
  }
  return result;
}

void add_rates(const Observations& observations, FaciesStatistics& result) {
  const Matrix<double> next = observations.adjacent.conditional(PairTable::Of::facies, PairTable::Of::facies);
  result.transition_rates = result.embedded = next;
  for (Index from = 0; from < next.rows(); ++from) {
    double leaving = std::isnan(next(from, from)) ? not_a_number : 0;
    for (Index to = 0; to < next.rows(); ++to) leaving += to == from ? 0 : next(from, to);
    for (Index to = 0; to < next.rows(); ++to) {
      result.transition_rates(from, to) = (to == from ? 0 - leaving : next(from, to)) / observations.step;
      result.embedded(from, to) = (to == from ? 0 : next(from, to)) / leaving;
    }
    result.mean_length.push_back(leaving > 0 ? observations.step / leaving : not_a_number);
  }
}

}  // namespace

Point Survey::direction() const {
  Point along_axis{};
  along_axis[axis] = 1;
  return vector.value_or(along_axis);
}

std::array<Index, 3> Survey::offset(double lag) const {
  std::array<Index, 3> cells{};
  for (int a = 0; a < 3; ++a) cells[a] = std::lround(lag * direction()[a] / grid.spacing[a]);
  return cells;
}

double Survey::step() const {
  constexpr double most_stray = 0.1;  // Of the lag's cells, by rounding. Five cells always meet it.
  double one_cell = infinity;         // The lag that first crosses a whole cell along some axis.
  for (int a = 0; a < 3; ++a) one_cell = std::min(one_cell, grid.spacing[a] / std::abs(direction()[a]));
  for (double cells = 1;; ++cells) {
    double stray = 0;
    for (int a = 0; a < 3; ++a)
      stray = std::max(stray, std::abs(std::remainder(cells * one_cell * direction()[a] / grid.spacing[a], 1)));
    if (stray <= most_stray * cells) return cells * one_cell;
  }
}

void PairTable::add(const Label& here, const Label& there, double weight) {
  const bool any = weights_.rows() > facies_;
  const bool from = any && here.overprint != not_logged;
  const bool to = any && there.overprint != not_logged;
  weights_(here.facies, there.facies) += weight;
  if (to) weights_(here.facies, facies_ + there.overprint) += weight;
  if (from) weights_(facies_ + here.overprint, there.facies) += weight;
  if (from && to) weights_(facies_ + here.overprint, facies_ + there.overprint) += weight;
}

MatrixView<double> PairTable::block(Of here, Of there) { return block_of(weights_.view(), facies_, here, there); }

Matrix<double> PairTable::conditional(Of here, Of there) const {
  return normalized_rows(block_of(weights_.view(), facies_, here, there));
}

std::vector<double> PairTable::variograms() const {
  std::vector<double> changes(facies_);
  double total = 0;
  for (Index a = 0; a < facies_; ++a) {
    for (Index b = 0; b < facies_; ++b) {
      total += weights_(a, b);
      if (a == b) continue;
      changes[a] += weights_(a, b);
      changes[b] += weights_(a, b);
    }
  }
  for (double& value : changes) value /= 2 * total;
  return changes;
}

void Observations::sum_over(const Communicator& ranks) {
  for (const std::span<double> values : {by_level.values(), in_place.values(), adjacent.values()}) ranks.sum(values);
  for (PairTable& pairs : at_lags) ranks.sum(pairs.values());
}

FaciesStatistics summarize(const Observations& observations) {
  using enum PairTable::Of;
  FaciesStatistics result;
  const Matrix<double>& by_level = observations.by_level;
  const double total = std::accumulate(by_level.values().begin(), by_level.values().end(), 0.0);
  result.proportions.resize(by_level.columns());
  for (Index n = 0; n < std::ssize(by_level.values()); ++n)
    result.proportions[n % by_level.columns()] += by_level.values()[n];
  for (double& share : result.proportions) share /= total;
  result.proportion_curve = normalized_rows(by_level.view());
  result.overprint_shares = observations.in_place.conditional(facies, overprint);
  for (const PairTable& pairs : observations.at_lags) {
    result.transiograms.push_back(pairs.conditional(facies, facies));
    result.variograms.push_back(pairs.variograms());
    result.facies_to_overprint.push_back(pairs.conditional(facies, overprint));
    result.overprint_to_facies.push_back(pairs.conditional(overprint, facies));
    result.overprint_transiograms.push_back(pairs.conditional(overprint, overprint));
  }
  add_rates(observations, result);
  result.cycle = likeliest_cycle(result.embedded, result.proportions);
  return result;
}

}  // namespace cyclothem
