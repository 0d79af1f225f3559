#include "models/plurigaussian/fit/split_tree.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include "analysis/order.hpp"
#include "core/matrix.hpp"
#include "grid/nearest_columns.hpp"
#include "inference/pair_counts.hpp"
#include "models/plurigaussian/fit/curve_choice.hpp"

namespace cyclothem {
namespace {

/// [facies of a cell, facies at its level in one of the nearest wells]
Matrix<double> count_lateral_pairs(std::span<const LoggedCell> cells, const Grid& grid, Index facies) {
  constexpr std::size_t neighbours = 6;  // One ring of them, on average.
  const std::vector<std::span<const LoggedCell>> logs = by_column(cells);
  Matrix<double> pairs(facies, facies);
  const auto column = [](std::span<const LoggedCell> log) { return log[0].column; };
  for (std::size_t own = 0; own < logs.size(); ++own) {
    for (const NearColumn& near : nearest_columns(grid, logs, own, neighbours, column)) {
      const std::span<const LoggedCell> other = logs[near.number];
      for (const LoggedCell& cell : logs[own]) {
        const auto there = std::ranges::lower_bound(other, cell.k, {}, &LoggedCell::k);
        if (there == other.end() || there->k != cell.k) continue;
        ++pairs(cell.label.facies, there->label.facies);
        ++pairs(there->label.facies, cell.label.facies);
      }
    }
  }
  return pairs;
}

/// Facies that are joined already.
struct JoinedFacies {
  RuleTree tree;
  double share = 0;
  std::vector<double> beside;  ///< How often each facies lies beside them.
};

/// The entropy of the counts' shares, times their sum.
double total_entropy(std::span<const double> counts) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  double sum = 0;
  for (const double count : counts) sum -= count > 0 ? count * std::log(count / total) : 0;
  return sum;
}

std::vector<double> beside_either(const JoinedFacies& a, const JoinedFacies& b) {
  std::vector<double> sum(a.beside.size());
  std::ranges::transform(a.beside, b.beside, sum.begin(), std::plus());
  return sum;
}

/// Joins, again and again, the two branches whose difference tells least about the neighbouring wells: the
/// agglomerative information bottleneck of Slonim and Tishby (1999).
RuleTree join_branches(std::vector<JoinedFacies> branches) {
  while (branches.size() > 1) {
    std::pair<double, std::pair<std::size_t, std::size_t>> best = {infinity, {}};
    for (std::size_t b = 1; b < branches.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a) {
        const double lost = total_entropy(beside_either(branches[a], branches[b])) - total_entropy(branches[a].beside) -
                            total_entropy(branches[b].beside);
        best = std::min(best, {lost, {a, b}});
      }
    }
    JoinedFacies& first = branches[best.second.first];
    JoinedFacies& second = branches[best.second.second];
    if (first.share < second.share) std::swap(first, second);
    first = {{-1, 0, {first.tree, second.tree}}, first.share + second.share, beside_either(first, second)};
    branches.erase(branches.begin() + static_cast<Index>(best.second.second));
  }
  return branches.front().tree;
}

void number_fields(RuleTree& tree, int& next) {
  if (!tree.branches.empty()) tree.field = next++;
  for (RuleTree& branch : tree.branches) number_fields(branch, next);
}

}  // namespace

bool is_local_facies(std::size_t wells, Index all_wells, bool minor) {
  constexpr Index telling_absence =
      12;  // Among so many wells, it tells something that all but one or two lack a facies.
  return minor ? std::cmp_less(wells, telling_absence) : wells < fewest_wells && all_wells >= telling_absence;
}

RuleTree choose_split_tree(std::span<const LoggedCell> cells, const Grid& grid, Index facies,
                           std::span<const int> minor) {
  RuleTree belts{-1, 0};
  for (const int one : find_belts(cells, facies)) belts.branches.push_back({one});
  if (!belts.branches.empty()) return belts;
  const std::vector<double> shares = facies_shares(cells, facies);
  Matrix<double> pairs = count_lateral_pairs(upright_cells(cells), grid, facies);
  std::vector<std::set<int>> wells(facies);
  for (const LoggedCell& cell : cells) wells[cell.label.facies].insert(cell.well);
  const Index all_wells = count_wells(cells);
  const auto commonest = std::ranges::max_element(shares) - shares.begin();
  std::vector<JoinedFacies> branches;
  std::vector<int> rare;
  for (int n = 0; n < facies; ++n) {
    if (wells[n].empty()) continue;
    // With this alone, as for a lone well, the two rarest are joined first, which is Huffman's tree.
    pairs(n, n) += shares[n];
    if (is_local_facies(wells[n].size(), all_wells, std::ranges::count(minor, n) > 0) && n != commonest) {
      rare.push_back(n);
    } else {
      branches.push_back({{n}, shares[n], {pairs.row(n).begin(), pairs.row(n).end()}});
    }
  }
  RuleTree rule = join_branches(std::move(branches));
  for (const int one : rare) rule = {-1, 0, {rule, {one}}};
  if (rule.branches.empty()) return {-1, 0, {rule}};
  int fields = 0;
  number_fields(rule, fields);
  return rule;
}

}  // namespace cyclothem
