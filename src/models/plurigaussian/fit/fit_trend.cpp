#include "models/plurigaussian/fit/fit_trend.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "core/quantile.hpp"
#include "core/text.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// Fewer wells than this cannot be cross-validated, and tell little of where else a facies lies.
constexpr std::size_t fewest_wells = 3;
/// Among so many wells, it tells something that all but one or two lack a facies.
constexpr Index telling_absence = 12;
constexpr int trend_folds = 5;
/// The prior steps that are tried, from a curve that can only drift to one that can turn a facies on or off at a knot.
constexpr std::array<double, 4> curve_steps = {0.12, 0.3, 0.7, 1.6};
/// Along x and y the steps are this much smaller. Beds that reach from well to well would pass for a strong lateral
/// trend, which would then be carried to all depths; the fields hold those better.
constexpr double lateral_restraint = 0.25;
/// Knots in depth, elevation, x and y. Finer lateral detail is left to the fields.
constexpr std::array<int, 4> knot_counts = {14, 14, 4, 4};

/// Halfway between even steps and the samples' quantiles, so that they crowd where the logs do and still reach the
/// ends. Depths are spaced by their root, since beds change fastest near the ground.
std::vector<double> place_knots(std::vector<double> values, int count, bool by_root, double closest) {
  for (double& value : values) value = by_root ? std::sqrt(std::max(value, 0.0)) : value;
  const auto [least, most] = std::ranges::minmax(values);
  std::vector<double> knots;
  for (int n = 0; n < count; ++n) {
    const double part = static_cast<double>(n) / (count - 1);
    const double place = (std::lerp(least, most, part) + quantile_of(values, part)) / 2;
    const double knot = round_to_digits(std::round((by_root ? square(place) : place) * 2 / closest) * closest / 2, 12);
    if (knots.empty() || knot - knots.back() > 0.99 * closest) knots.push_back(knot);
  }
  return knots;
}

/// The curves that the samples can bear on, level and with no step.
std::vector<Curve> possible_curves(const BinarySamples& samples, const Frame& frame) {
  const Point& cell = frame.grid().spacing;
  const std::array<double, 4> closest = {cell[2], cell[2], cell[0], cell[1]};
  std::vector<Curve> curves(closest.size());
  for (std::size_t c = frame.top().rows() > 0 ? 0 : 1; c < curves.size(); ++c) {
    const std::vector<double> knots =
        place_knots(column_of(samples.covariates, static_cast<Index>(c)), knot_counts[c], c == 0, closest[c]);
    if (knots.size() > 1) curves[c] = {knots, std::vector<double>(knots.size())};
  }
  return curves;
}

/// Each well's cross-validated errors over the root of its samples. A long log then counts for more than a short one,
/// but a few deep wells do not drown all others.
std::vector<double> errors_by_well(const AdditiveProbit& model, const BinarySamples& samples) {
  std::vector<double> errors = cross_validate_probit(model, samples, trend_folds);
  std::vector<double> counts(errors.size());
  for (const int group : samples.groups) ++counts[group];
  for (std::size_t n = 0; n < errors.size(); ++n) errors[n] /= std::sqrt(counts[n]);
  return errors;
}

/// Whether the first errors are lower than the second by more than the standard error of their difference, over wells.
bool clearly_lower(std::span<const double> errors, std::span<const double> other) {
  double sum = 0;
  double squares = 0;
  for (std::size_t n = 0; n < errors.size(); ++n) {
    sum += other[n] - errors[n];
    squares += square(other[n] - errors[n]);
  }
  return sum > 0 && square(sum) > squares;
}

/// Forward selection among depth, elevation and the pair of x and y: the term that lowers the errors most comes in at
/// its best step, while that is clearly better than without it.
void select_curves(AdditiveProbit& model, const BinarySamples& samples, FitContext& context) {
  const std::vector<Curve> possible = std::exchange(model.curves, std::vector<Curve>(model.curves.size()));
  std::vector<std::vector<std::size_t>> terms = {{0}, {1}, {2, 3}};
  std::erase_if(
      terms, [&](const auto& term) { return possible[term.front()].at.empty() && possible[term.back()].at.empty(); });
  const auto with_term = [&](std::size_t trial) {
    AdditiveProbit wider = model;
    for (const std::size_t c : terms[trial / curve_steps.size()]) {
      wider.curves[c] = possible[c];
      wider.curves[c].step = curve_steps[trial % curve_steps.size()] * (c < 2 ? 1 : lateral_restraint);
    }
    return wider;
  };
  const auto total = [](const std::vector<double>& errors) { return std::reduce(errors.begin(), errors.end()); };
  std::vector<double> errors = errors_by_well(model, samples);
  while (!terms.empty()) {
    auto trials = context.journal->share_out(
        static_cast<int>(terms.size() * curve_steps.size()),
        [&](int trial, FitJournal::Job& /*job*/) { return errors_by_well(with_term(trial), samples); }, context.ranks);
    std::optional<std::size_t> best;
    for (std::size_t n = 0; n < trials.size(); ++n) {
      if (clearly_lower(trials[n], errors) && (!best || total(trials[n]) < total(trials[*best]))) best = n;
    }
    if (!best) return;
    // The one-standard-error rule (Breiman et al., 1984): the smoothest curve that is not clearly worse than the best.
    std::size_t smoothest = *best - *best % curve_steps.size();
    while (smoothest < *best && clearly_lower(trials[*best], trials[smoothest])) ++smoothest;
    best = smoothest;
    model = with_term(*best);
    fit_probit(model, samples);
    errors = std::move(trials[*best]);
    terms.erase(terms.begin() + static_cast<Index>(*best / curve_steps.size()));
  }
}

std::size_t wells_with(const BinarySamples& samples, bool outcome) {
  std::set<int> groups;
  for (std::size_t n = 0; n < samples.groups.size(); ++n) {
    if (samples.outcomes[n] == outcome) groups.insert(samples.groups[n]);
  }
  return groups.size();
}

/// A curve that keeps an outcome to the depths at which it is logged, and a few cells more. At its overall share, a bed
/// that one well met near the ground would turn up at every depth.
Curve confinement(const BinarySamples& samples, bool outcome, double cell) {
  constexpr double never = 5;  // Probits: three in ten million.
  std::vector<double> depths;
  for (Index n = 0; n < samples.covariates.rows(); ++n) {
    if (samples.outcomes[n] == outcome) depths.push_back(samples.covariates(n, 0));
  }
  const auto [least, most] = std::ranges::minmax(depths);
  const double outside = outcome ? -never : never;
  Curve curve{{least - 8 * cell, least - cell, most + cell, most + 8 * cell}, {outside, 0, 0, outside}};
  for (double& knot : curve.at) knot = round_to_digits(knot, 6);
  return curve;
}

void fit_split(TrendSplit& split, const Setting& setting, FitContext& context) {
  const BinarySamples samples = samples_at_split(split, setting.cells, setting.frame);
  AdditiveProbit& model = split.probit;
  const bool low_is_rarer = wells_with(samples, true) < wells_with(samples, false);
  const std::size_t rarer = wells_with(samples, low_is_rarer);
  fit_probit(model, samples);
  if (rarer >= fewest_wells) {
    model.curves = possible_curves(samples, setting.frame);
    select_curves(model, samples, context);
  } else if (rarer > 0 && count_wells(setting.cells) >= telling_absence) {
    model.curves[0] = confinement(samples, low_is_rarer, setting.grid().spacing[2]);
    fit_probit(model, samples);
  }
  const auto rounded = [](double value) { return std::round(value * 1000) / 1000 + 0.0; };
  model.level = rounded(model.level);
  for (Curve& curve : model.curves) std::ranges::transform(curve.value, curve.value.begin(), rounded);
}

std::string names_of(const std::vector<int>& side, const Setting& setting) {
  std::vector<std::string> names(side.size());
  std::ranges::transform(side, names.begin(), [&](int facies) { return setting.names.facies[facies]; });
  return first_few(names, 3);
}

void number_fields(RuleTree& tree, int& next) {
  if (!tree.branches.empty()) tree.field = next++;
  for (RuleTree& branch : tree.branches) number_fields(branch, next);
}

}  // namespace

RuleTree huffman_rule(std::span<const LoggedCell> cells, Index facies) {
  const std::vector<double> shares = facies_shares(cells, facies);
  std::vector<std::set<int>> wells(facies);
  for (const LoggedCell& cell : cells) wells[cell.label.facies].insert(cell.well);
  const bool many_wells = count_wells(cells) >= telling_absence;
  const auto commonest = std::ranges::max_element(shares) - shares.begin();
  std::multimap<double, RuleTree> trees;
  std::vector<int> rare;
  for (int n = 0; n < facies; ++n) {
    if (wells[n].empty()) continue;
    if (many_wells && wells[n].size() < fewest_wells && n != commonest) {
      rare.push_back(n);
    } else {
      trees.emplace(shares[n], RuleTree{n});
    }
  }
  while (trees.size() > 1) {
    const auto rarest = trees.extract(trees.begin());
    const auto next = trees.extract(trees.begin());
    trees.emplace(rarest.key() + next.key(), RuleTree{-1, 0, {next.mapped(), rarest.mapped()}});
  }
  RuleTree rule = trees.begin()->second;
  for (const int one : rare) rule = {-1, 0, {rule, {one}}};
  if (rule.branches.empty()) return {-1, 0, {rule}};
  int fields = 0;
  number_fields(rule, fields);
  return rule;
}

std::vector<TrendSplit> fit_trend(const RuleTree& rule, const Setting& setting, FitContext& context) {
  std::vector<TrendSplit> splits = splits_of(rule);
  bool varies = false;
  for (TrendSplit& split : splits) {
    fit_split(split, setting, context);
    std::vector<std::string> covariates;
    for (std::size_t c = 0; c < trend_covariate_names.size(); ++c) {
      if (!split.probit.curves[c].at.empty()) covariates.emplace_back(trend_covariate_names[c]);
    }
    varies |= !covariates.empty();
    const std::string finding =
        fmt::format("{} against {}: {}", names_of(split.low, setting), names_of(split.high, setting),
                    covariates.empty() ? "no trend that the wells support"
                                       : fmt::format("a trend with {}", fmt::join(covariates, ", ")));
    context.log.note(finding);
    context.report.text += "Trend of " + finding + "\n";
  }
  return varies ? splits : std::vector<TrendSplit>();
}

}  // namespace cyclothem
