#include "models/plurigaussian/fit/rule_search.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <utility>

namespace cyclothem {
namespace {

/// Drops empty and single cuts, and joins a cut with one along the same field beneath it.
RuleTree simplified(RuleTree tree) {
  if (tree.branches.empty()) return tree;
  RuleTree result{-1, tree.field, {}};
  for (RuleTree& branch : tree.branches) {
    RuleTree simple = simplified(std::move(branch));
    if (simple.field == tree.field) {
      std::ranges::move(simple.branches, std::back_inserter(result.branches));
    } else if (!simple.is_auto()) {
      result.branches.push_back(std::move(simple));
    }
  }
  if (result.branches.size() > 1) return result;
  return result.branches.empty() ? RuleTree() : result.branches.front();
}

void for_each_node(RuleTree& tree, const std::function<void(RuleTree&)>& visit) {
  for (RuleTree& branch : tree.branches) for_each_node(branch, visit);
  visit(tree);
}

/// The tree with each of its nodes in turn changed.
void add_variants(RuleTree tree, const std::function<RuleTree(const RuleTree&)>& change,
                  std::vector<RuleTree>& variants) {
  for_each_node(tree, [&](RuleTree& node) {
    RuleTree before = std::exchange(node, change(node));
    variants.push_back(simplified(tree));
    node = std::move(before);
  });
}

/// The trees that come of cutting any node along any field, with the facies on either side of the cut.
std::vector<RuleTree> insertions(const RuleTree& tree, int facies, std::span<const int> fields) {
  std::vector<RuleTree> variants;
  for (const int field : fields) {
    add_variants(
        tree,
        [&](const RuleTree& node) {
          return RuleTree{-1, field, {node, {facies}}};
        },
        variants);
    add_variants(
        tree,
        [&](const RuleTree& node) {
          return RuleTree{-1, field, {{facies}, node}};
        },
        variants);
  }
  return variants;
}

/// Swaps two facies. With -1 for the second it empties the first's leaf, which `simplified` then drops.
RuleTree relabelled(RuleTree tree, int first, int second) {
  for_each_node(tree, [&](RuleTree& node) {
    if (node.branches.empty() && (node.facies == first || node.facies == second))
      node.facies = first + second - node.facies;
  });
  return tree;
}

/// A cut whose branches are all cut alike is nearly the same table of facies as those cuts made first.
RuleTree transposed(const RuleTree& tree) {
  if (tree.branches.empty()) return tree;
  const RuleTree& first = tree.branches.front();
  RuleTree result{-1, first.field, std::vector(first.branches.size(), RuleTree{-1, tree.field, {}})};
  for (const RuleTree& branch : tree.branches) {
    if (first.branches.empty() || branch.field != first.field || branch.branches.size() != first.branches.size())
      return tree;
    for (std::size_t n = 0; n < branch.branches.size(); ++n) result.branches[n].branches.push_back(branch.branches[n]);
  }
  return result;
}

}  // namespace

std::string spelled(const RuleTree& tree) {
  std::string text = std::to_string(tree.branches.empty() ? tree.facies : tree.field) + "(";
  for (const RuleTree& branch : tree.branches) text += spelled(branch);
  return text + ")";
}

RuleTree random_tree(int facies, std::span<const int> fields, const RandomStream& stream) {
  RuleTree tree{0};
  for (int next = 1; next < facies; ++next) {
    const std::vector<RuleTree> choices = insertions(tree, next, fields);
    tree = choices[stream.below(choices.size(), next)];
  }
  return tree;
}

std::vector<RuleTree> neighbouring_trees(const RuleTree& tree, int facies, std::span<const int> fields) {
  std::vector<RuleTree> all;
  for (int one = 0; one < facies && facies > 1; ++one) {
    for (int other = 0; other < one; ++other) all.push_back(relabelled(tree, one, other));
    std::ranges::move(insertions(simplified(relabelled(tree, one, -1)), one, fields), std::back_inserter(all));
  }
  add_variants(
      tree,
      [](const RuleTree& node) {
        return RuleTree{node.facies, node.field, {node.branches.rbegin(), node.branches.rend()}};
      },
      all);
  add_variants(tree, transposed, all);
  std::map<std::string, RuleTree> distinct;
  for (RuleTree& one : all) distinct.try_emplace(spelled(one), std::move(one));
  distinct.erase(spelled(tree));
  all.clear();
  for (auto& entry : distinct) all.push_back(std::move(entry.second));
  return all;
}

}  // namespace cyclothem
