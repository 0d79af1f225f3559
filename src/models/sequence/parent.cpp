#include "models/sequence/parent.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <set>

#include "core/text.hpp"

namespace cyclothem {
namespace {

bool is_subsequence(const std::vector<int>& part, const std::vector<int>& whole) {
  std::size_t matched = 0;
  for (const int facies : whole) matched += matched < part.size() && part[matched] == facies ? 1 : 0;
  return matched == part.size();
}

std::vector<std::vector<int>> without_subsequences(std::vector<std::vector<int>> logs) {
  std::ranges::sort(logs,
                    [](const auto& a, const auto& b) { return a.size() != b.size() ? a.size() > b.size() : a < b; });
  std::vector<std::vector<int>> kept;
  for (const std::vector<int>& log : logs) {
    if (std::ranges::none_of(kept, [&](const auto& longer) { return is_subsequence(log, longer); }))
      kept.push_back(log);
  }
  return kept;
}

/// The start of a parent, and how many beds of each log it leaves.
struct PartialParent {
  double cost = 0;  ///< Σ left⁴: long remainders weigh most, since they decide the length.
  std::vector<int> left;
  std::vector<int> layers;
};

PartialParent extended(PartialParent partial, int facies, std::span<const std::vector<int>> logs) {
  partial.layers.push_back(facies);
  partial.cost = 0;
  for (std::size_t n = 0; n < logs.size(); ++n) {
    int& left = partial.left[n];
    if (left > 0 && logs[n][logs[n].size() - left] == facies) --left;
    partial.cost += square(square(left));
  }
  return partial;
}

}  // namespace

std::vector<int> shortest_parent(std::vector<std::vector<int>> logs) {
  logs = without_subsequences(std::move(logs));
  if (logs.empty()) return {};
  std::set<int> all_facies;
  std::vector<PartialParent> beam(1);
  for (const std::vector<int>& log : logs) {
    all_facies.insert(log.begin(), log.end());
    beam.front().left.push_back(static_cast<int>(log.size()));
  }
  const std::size_t work = (logs.size() + logs.front().size()) * all_facies.size() * logs.front().size();
  // As wide a beam as ten million steps allow.
  const std::size_t width = std::clamp<std::size_t>(10'000'000 / work, 20, 20'000);
  do {
    std::vector<PartialParent> longer;
    for (const PartialParent& partial : beam) {
      for (const int facies : all_facies) {
        if (PartialParent next = extended(partial, facies, logs); next.left != partial.left)
          longer.push_back(std::move(next));
      }
    }
    std::ranges::stable_sort(longer, {}, [](const PartialParent& one) { return std::tie(one.cost, one.left); });
    longer.erase(
        std::unique(longer.begin(), longer.end(), [](const auto& a, const auto& b) { return a.left == b.left; }),
        longer.end());
    longer.resize(std::min(longer.size(), width));
    beam = std::move(longer);
  } while (beam.front().cost > 0);
  return beam.front().layers;
}

std::vector<int> earliest_layers(const WellBeds& well, std::span<const int> parent) {
  std::vector<int> layers;
  for (int layer = 0; layer < std::ssize(parent) && layers.size() < well.beds.size(); ++layer) {
    if (parent[layer] == well.beds[layers.size()].facies) layers.push_back(layer);
  }
  return layers;
}

std::vector<int> latest_layers(const WellBeds& well, std::span<const int> parent) {
  std::vector<int> layers(well.beds.size());
  auto layer = static_cast<int>(parent.size());
  for (std::size_t bed = layers.size(); bed-- > 0;) {
    do --layer;
    while (parent[layer] != well.beds[bed].facies);
    layers[bed] = layer;
  }
  return layers;
}

void require_parent_fits(std::span<const WellBeds> wells, std::span<const int> parent,
                         std::span<const std::string> facies) {
  Problems problems;
  for (const WellBeds& well : wells) {
    const std::vector<int> layers = earliest_layers(well, parent);
    if (layers.size() == well.beds.size()) continue;
    const WellBeds::Bed& bed = well.beds[layers.size()];
    const std::string name = quote(facies[bed.facies]);
    problems.add(
        bed.where,
        layers.empty()
            ? fmt::format("{} begins with {}, which model.parent lacks", well.name, name)
            : fmt::format(
                  "well {}: {} lies under {}, which is at best layer {} of model.parent, and no {} follows that",
                  well.name, name, quote(facies[parent[layers.back()]]), layers.back() + 1, name));
    problems.advise("The parent runs from the top down. Add the layers that it lacks, or write parent: auto.");
  }
  problems.raise();
}

}  // namespace cyclothem
