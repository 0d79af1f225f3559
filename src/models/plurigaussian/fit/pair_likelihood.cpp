#include "models/plurigaussian/fit/pair_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/shares.hpp"
#include "models/plurigaussian/fit/quick_pairs.hpp"
#include "models/plurigaussian/thresholds.hpp"

namespace cyclothem {
namespace {

/// This share of the pairs is taken to be independent, so that one contact which the rule forbids cannot rule it out.
constexpr double stray_share = 0.003;

bool covers(const Label& logged, const Label& leaf) {
  return logged.facies == leaf.facies && (logged.overprint == not_logged || logged.overprint == leaf.overprint);
}

/// Sums the pairs of leaves that two labels cover.
double logged_pair_probability(const TruncationRule& rule, const Matrix<double>& joint, const Label& here,
                               const Label& there) {
  double probability = 0;
  for (Index a = 0; a < joint.rows(); ++a) {
    for (Index b = 0; b < joint.rows() && covers(here, rule.leaves()[a].label); ++b)
      probability += covers(there, rule.leaves()[b].label) ? joint(a, b) : 0;
  }
  return probability;
}

}  // namespace

PairLikelihood::PairLikelihood(const PlurigaussianSpec& spec, const PairCounts& observed)
    : proportions_(spec.proportions.empty() ? observed.shares : spec.proportions) {
  scale_to_one(proportions_);
  if (spec.voronoi) sample_.emplace(2 * static_cast<int>(spec.fields.size()), Index{1} << 14);
}

std::vector<std::vector<double>> PairLikelihood::probabilities(const PlurigaussianSpec& spec,
                                                               std::span<const LagCounts> lags) const {
  const LatentModel latent = make_latent_model(spec.fields);
  const TruncationRule rule(spec);
  std::optional<MapMeasure> measure;
  if (sample_ && (spec.diagenesis || spec.trend)) measure.emplace(rule, latent.correlation(), *sample_);
  const auto thresholds_for = [&](std::span<const double> proportions) {
    if (!sample_) return solve_thresholds(rule, latent.correlation(), proportions);
    if (!measure) return std::vector<double>();
    return spec.trend ? measure->weighted_thresholds(rule, proportions) : measure->thresholds(rule);
  };
  std::vector<std::vector<double>> result;
  std::map<std::vector<double>, std::vector<double>> by_proportions;
  for (const LagCounts& seen : lags) {
    const auto [own, is_new] = by_proportions.try_emplace(seen.proportions);
    if (is_new) own->second = thresholds_for(seen.proportions.empty() ? proportions_ : seen.proportions);
    const Matrix<double> joint =
        sample_ ? sampled_pair_probabilities(latent, rule, own->second, own->second, seen.lag, *sample_)
                : quick_pair_probabilities(latent, rule, own->second, seen.lag);
    std::vector<double>& row = result.emplace_back();
    for (const auto& [here, there, pairs] : seen.counts) {
      const double probability = logged_pair_probability(rule, joint, here, there);
      row.push_back((1 - stray_share) * probability +
                    stray_share * proportions_[here.facies] * proportions_[there.facies] + 1e-9);
    }
  }
  return result;
}

std::vector<double> PairLikelihood::residuals(const PlurigaussianSpec& spec, std::span<const LagCounts> lags) const {
  const std::vector<std::vector<double>> model = probabilities(spec, lags);
  std::vector<double> result;
  for (std::size_t l = 0; l < lags.size(); ++l) {
    const auto& [lag, counts, total, weight, proportions] = lags[l];
    double unseen = 1;
    for (std::size_t n = 0; n < counts.size(); ++n) {
      const double seen = weight * counts[n].pairs;
      const double expected = weight * total * model[l][n];
      result.push_back(
          std::copysign(std::sqrt(2 * std::abs(seen * std::log(seen / expected) - seen + expected)), seen - expected));
      unseen -= model[l][n];
    }
    // The offset keeps the root smooth where every pair was seen, and rounding is all that is left.
    result.push_back(std::sqrt(2 * weight * total * std::max(unseen + stray_share, 0.0)));
  }
  return result;
}

double PairLikelihood::forbidden_contacts(const PlurigaussianSpec& spec, const LagCounts& seen) const {
  const TruncationRule rule(spec);
  const std::vector<double> thresholds =
      solve_thresholds(rule, make_latent_model(spec.fields).correlation(), proportions_);
  double forbidden = 0;
  for (const auto& [here, there, pairs] : seen.counts) {
    const std::vector<Bounds> first = rule.box(*rule.path_to({here.facies}), thresholds);
    const std::vector<Bounds> second = rule.box(*rule.path_to({there.facies}), thresholds);
    int apart = 0;  // 1 for a face; a corner or a gap is more.
    for (std::size_t field = 0; field < first.size(); ++field) {
      const Bounds shared = first[field].within(second[field]);
      apart += static_cast<int>(shared.lower >= shared.upper) + static_cast<int>(shared.lower > shared.upper);
    }
    forbidden += apart > 1 ? seen.weight * pairs : 0;
  }
  return forbidden;
}

double PairLikelihood::misfit(const PlurigaussianSpec& spec, std::span<const LagCounts> lags) const {
  const std::vector<std::vector<double>> model = probabilities(spec, lags);
  double moved = 0;
  double pairs = 0;
  for (std::size_t l = 0; l < lags.size(); ++l) {
    for (std::size_t n = 0; n < model[l].size(); ++n)
      moved += std::max(lags[l].counts[n].pairs - lags[l].total * model[l][n], 0.0);
    pairs += lags[l].total;
  }
  return moved / pairs;
}

}  // namespace cyclothem
