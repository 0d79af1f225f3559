#include "models/plurigaussian/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "models/plurigaussian/two_point.hpp"

namespace cyclothem {
namespace {

struct Place {
  Column column;
  Index k = 0;
};

/// Pairs of active cells so many cells apart. They are spread evenly up the grid, and by the R2 sequence in the plane.
std::vector<std::pair<Place, Place>> spread_pairs(const Frame& frame, const std::array<Index, 3>& offset, int wanted) {
  std::array<Index, 3> room = frame.grid().cells;
  for (int a = 0; a < 3; ++a) room[a] -= std::abs(offset[a]);
  std::vector<std::pair<Place, Place>> pairs;
  for (int tries = wanted; std::ranges::min(room) > 0 && 2 * std::ssize(pairs) < wanted && tries < 1000 * wanted;
       tries *= 2) {
    pairs.clear();
    for (int n = 0; n < tries; ++n) {
      const Point part = {std::fmod(0.5 + n * 0.7548776662, 1), std::fmod(0.5 + n * 0.5698402910, 1),
                          (n + 0.5) / tries};
      std::array<Index, 3> cell{};
      for (int a = 0; a < 3; ++a)
        cell[a] = static_cast<Index>(part[a] * static_cast<double>(room[a])) + std::max<Index>(-offset[a], 0);
      const Place here{{cell[0], cell[1]}, cell[2]};
      const Place there{{cell[0] + offset[0], cell[1] + offset[1]}, cell[2] + offset[2]};
      const auto active = [&](const Place& p) { return frame.active(p.column).holds(p.k); };
      if (active(here) && active(there)) pairs.emplace_back(here, there);
    }
  }
  return pairs;
}

void add_proportions(const Trend& trend, const Frame& frame, const Communicator& ranks, Matrix<double>& by_level) {
  const Tiling tiling(frame.grid());
  for (Index n = ranks.rank(); n < tiling.count(); n += ranks.size()) {
    const Tile tile = tiling[n];
    const bool lateral = trend.varies_laterally();
    const Matrix<double> shares = lateral ? trend.on_tile(tile) : trend.in_column({});
    for (Index offset = 0; offset < tile.columns(); ++offset) {
      const Range active = frame.active(tile.column(offset));
      for (Index k = active.first; k < active.end(); ++k) {
        const std::span<const double> cell = shares.row(lateral ? k * tile.columns() + offset : k);
        std::ranges::transform(by_level.row(k), cell, by_level.row(k).begin(), std::plus());
      }
    }
  }
}

void add_pairs_of_leaves(const PlurigaussianLaw& law, const Matrix<double>& joint, PairTable& pairs) {
  for (Index a = 0; a < joint.rows(); ++a) {
    for (Index b = 0; b < joint.rows(); ++b)
      pairs.add(law.rule.leaves()[a].label, law.rule.leaves()[b].label, joint(a, b));
  }
}

}  // namespace

Observations observe_model(const PlurigaussianLaw& law, const Frame& frame, const Survey& survey,
                           const Communicator& ranks) {
  constexpr int places_under_a_trend = 32;  // Each costs a table of integrals at every lag.

  const auto thresholds_at = [&](const Place& p) {
    return law.thresholds(law.trend.in_column(p.column).row(p.k), {}, law.shares_on({p.column.i, p.column.j}).row(p.k));
  };
  const bool cuts_beds = !law.bedding.level() && (survey.direction()[0] != 0 || survey.direction()[1] != 0);
  Index job = 0;
  const auto integrate = [&](double lag, PairTable& pairs, const auto& probabilities) {
    const auto places = law.constant() && !cuts_beds ? std::vector<std::pair<Place, Place>>(1)
                                                     : spread_pairs(frame, survey.offset(lag), places_under_a_trend);
    for (const auto& [here, there] : places) {
      if (job++ % ranks.size() != ranks.rank()) continue;
      Point between = scaled(survey.direction(), lag);
      between[2] += static_cast<double>(law.bedding.shift(there.column) - law.bedding.shift(here.column)) *
                    frame.grid().spacing[2];
      add_pairs_of_leaves(law, probabilities(thresholds_at(here), thresholds_at(there), between), pairs);
    }
  };
  // One sample serves all lags. Where there are many places, their errors partly cancel.
  std::optional<LatentSample> sample;
  if (law.measure) sample.emplace(2 * law.latent.fields(), Index{1} << (law.constant() ? 19 : 15));
  const auto at_lag = [&](const auto& here, const auto& there, const Point& apart) {
    return sample ? sampled_pair_probabilities(law.latent, law.rule, here, there, apart, *sample)
                  : pair_probabilities(law.latent, law.rule, here, there, apart);
  };

  Observations result(survey);

  ranks.together([&] {
    add_proportions(law.trend, frame, ranks, result.by_level);
    integrate(0, result.in_place, at_lag);
    for (std::size_t n = 0; n < survey.lags.size(); ++n) integrate(survey.lags[n], result.at_lags[n], at_lag);
    if (cuts_beds || !has_crossing_rates(law.latent, law.rule, survey.direction()))
      return integrate(result.step, result.adjacent, at_lag);
    // Over so short a step, the pairs are the rates times the step.
    result.step *= 1e-9;
    integrate(0, result.adjacent, [&](const auto& here, const auto& /*there*/, const Point& /*lag*/) {
      Matrix<double> joint = crossing_rates(law.latent, law.rule, here, survey.direction());
      for (double& value : joint.values()) value *= result.step;
      const Matrix<double> in_place = at_lag(here, here, Point());
      for (Index a = 0; a < joint.rows(); ++a) joint(a, a) = in_place(a, a);
      return joint;
    });
  });
  result.sum_over(ranks);
  return result;
}

}  // namespace cyclothem
