#include "models/surfaces/attribution.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/shares.hpp"
#include "wells/well.hpp"

namespace cyclothem {
namespace {

struct Neighbour {
  std::int32_t region = 0;
  double area = 0;
  bool below = false;
};

/// How much likelier than by chance each facies is, given the facies below and above: a mean over the contacts' area on
/// each side, in which a neighbour without a facies counts as 1.
std::vector<double> transition_odds(std::span<const Neighbour> neighbours, std::span<const int> facies,
                                    const AttributionRule& rule) {
  std::vector<double> odds(rule.proportions.size(), 1.0);
  for (const bool below : {true, false}) {
    std::vector<double> sums(odds.size());
    double total = 0;
    for (const Neighbour& neighbour : neighbours) {
      if (neighbour.below != below) continue;
      total += neighbour.area;
      const int other = facies[neighbour.region];
      for (int own = 0; own < std::ssize(odds); ++own) {
        const int upper = below ? own : other;
        const bool known = other != not_logged && rule.proportions[upper] > 0;
        sums[own] +=
            neighbour.area * (known ? rule.transitions(below ? other : own, upper) / rule.proportions[upper] : 1);
      }
    }
    for (std::size_t own = 0; own < odds.size() && total > 0; ++own) odds[own] *= sums[own] / total;
  }
  return odds;
}

/// Log-linear pooling, target^α · neighbours^(1 − α), unnormalized (Schorpp et al., Eqs. 7 and 8). Neighbours count by
/// the area of their contact, and one without a facies counts as the target. If every weight is 0, it returns the
/// target.
std::vector<double> pooled_weights(const std::vector<double>& target, std::span<const Neighbour> neighbours,
                                   std::span<const int> facies, const AttributionRule& rule) {
  std::vector<double> weights(target.size());
  for (const Neighbour& neighbour : neighbours) {
    const int other = facies[neighbour.region];
    for (int own = 0; own < std::ssize(target); ++own)
      weights[own] += neighbour.area * (other == not_logged ? target[own] : static_cast<double>(own == other));
  }
  for (std::size_t own = 0; own < target.size(); ++own)
    weights[own] = std::pow(target[own], rule.alpha) * std::pow(weights[own], 1 - rule.alpha);
  if (rule.transitions.rows() > 0)
    std::ranges::transform(weights, transition_odds(neighbours, facies, rule), weights.begin(), std::multiplies());
  return std::ranges::max(weights) > 0 ? weights : target;
}

}  // namespace

std::vector<double> target_proportions(std::span<const double> global, std::span<const double> filled) {
  std::vector<double> target(global.size());
  std::ranges::transform(global, filled, target.begin(),
                         [](double wanted, double had) { return std::max(wanted - had, 0.0); });
  // Nothing but rounding is left to fill.
  if (std::ranges::max(target) < 1e-12) target.assign(global.begin(), global.end());
  scale_to_one(target);
  return target;
}

void attribute_facies(const Regions& regions, const AttributionRule& rule, const RandomStream& stream,
                      std::vector<int>& facies) {
  std::vector<std::vector<Neighbour>> neighbours(facies.size());
  for (const auto& [below, above, area] : regions.contacts) {
    neighbours[below].push_back({above, area, false});
    neighbours[above].push_back({below, area, true});
  }
  const double whole = std::accumulate(regions.volumes.begin(), regions.volumes.end(), 0.0);
  std::vector<double> filled(rule.proportions.size());
  std::vector<std::size_t> open;
  for (std::size_t region = 0; region < facies.size(); ++region) {
    if (facies[region] == not_logged) open.push_back(region);
    if (facies[region] != not_logged) filled[facies[region]] += regions.volumes[region] / whole;
  }
  for (std::size_t n = 0; n < open.size(); ++n) {
    // One step of a Fisher–Yates shuffle.
    std::swap(open[n], open[n + stream.below(open.size() - n, 2 * n)]);
    std::vector<double> weights =
        pooled_weights(target_proportions(rule.proportions, filled), neighbours[open[n]], facies, rule);
    std::partial_sum(weights.begin(), weights.end(), weights.begin());
    const auto drawn = std::ranges::lower_bound(weights, weights.back() * stream.uniform(2 * n + 1)) - weights.begin();
    facies[open[n]] = static_cast<int>(drawn);
    filled[drawn] += regions.volumes[open[n]] / whole;
  }
}

}  // namespace cyclothem
