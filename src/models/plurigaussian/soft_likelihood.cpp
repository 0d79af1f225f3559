#include "models/plurigaussian/soft_likelihood.hpp"

#include <algorithm>
#include <functional>

namespace cyclothem {
namespace {

/// Some leaves of one weight that fill a box.
struct Branch {
  Range leaves;
  std::vector<Bounds> box;
};

std::vector<Branch> uniform_branches(const TruncationRule& rule, std::span<const double> weights,
                                     std::span<const double> thresholds) {
  const auto uniform = [&](Range leaves) {
    const std::span<const double> own = weights.subspan(leaves.first, leaves.count);
    return std::ranges::adjacent_find(own, std::not_equal_to()) == own.end();
  };
  std::vector<Branch> branches;
  if (uniform({0, std::ssize(weights)})) return branches;
  for (Index s = 0; s < std::ssize(rule.splits()); ++s) {
    const TruncationRule::Split& split = rule.splits()[s];
    if (uniform({split.low_leaves.first, split.low_leaves.count + split.high_leaves.count})) continue;
    for (const bool high : {false, true}) {
      TruncationRule::Path path = split.path;
      path.push_back({s, high});
      const Range leaves = high ? split.high_leaves : split.low_leaves;
      if (uniform(leaves)) branches.push_back({leaves, rule.box(path, thresholds)});
    }
  }
  // Under a map, each facies is a root of its own.
  for (Range own; rule.map() != nullptr && own.end() < std::ssize(weights);) {
    own = {own.end(), 0};
    own.count = std::ranges::count(rule.leaves(), rule.leaves()[own.first].label.facies,
                                   [](const TruncationRule::Leaf& leaf) { return leaf.label.facies; });
    if (uniform(own)) branches.push_back({own, rule.box({}, thresholds)});
  }
  return branches;
}

}  // namespace

std::vector<double> leaf_weights(const TruncationRule& rule, std::span<const LoggedCell> logs, const Wells& wells) {
  std::vector<double> weights(rule.leaves().size(), 1.0);
  for (const LoggedCell& log : logs) {
    for (std::size_t n = 0; n < weights.size(); ++n) {
      const Label& leaf = rule.leaves()[n].label;
      const bool agrees = log.label.overprint == not_logged || log.label.overprint == leaf.overprint;
      weights[n] *= agrees ? wells.soft_of(log.label).weights[leaf.facies] : 0;
    }
    const double greatest = std::ranges::max(weights);
    for (double& weight : weights) weight = greatest > 0 ? weight / greatest : 0;
  }
  return weights;
}

CellLikelihood cell_likelihood(const TruncationRule& rule, std::span<const double> weights,
                               std::span<const double> thresholds, std::span<const double> proportions) {
  std::vector<Branch> branches = uniform_branches(rule, weights, thresholds);
  if (branches.empty()) return {{}, {{{}, weights.front()}}};
  std::erase_if(branches, [](const Branch& branch) { return std::ranges::any_of(branch.box, &Bounds::empty); });
  std::ranges::stable_sort(branches, std::greater(), [&](const Branch& branch) {
    double mass = 0;  // Roughly: a share that varies counts as a small one.
    for (const auto& leaf : std::span(rule.leaves()).subspan(branch.leaves.first, branch.leaves.count))
      mass += std::max(leaf.share, 0.01) * proportions[leaf.label.facies];
    return mass * weights[branch.leaves.first];
  });
  const auto facies_of = [&](const Branch& branch) {
    return rule.map() == nullptr ? 0 : rule.leaves()[branch.leaves.first].label.facies;
  };
  CellLikelihood result{.first_facies = facies_of(branches.front())};
  for (int field = 0; field < std::ssize(branches.front().box); ++field) {
    if ((rule.map() != nullptr && field < 2) ||
        std::ranges::any_of(branches, [&](const Branch& branch) { return !branch.box[field].free(); }))
      result.fields.push_back(field);
  }
  for (const Branch& branch : branches) {
    LatentRegion region{{}, only_facies(facies_of(branch))};
    for (const int field : result.fields) region.box.push_back(branch.box[field]);
    result.pieces.push_back({std::move(region), weights[branch.leaves.first]});
  }
  return result;
}

}  // namespace cyclothem
