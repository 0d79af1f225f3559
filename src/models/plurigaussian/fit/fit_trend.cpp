#include "models/plurigaussian/fit/fit_trend.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "core/quantile.hpp"
#include "core/text.hpp"
#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/fit/curve_choice.hpp"
#include "models/plurigaussian/fit/fit_calibrations.hpp"
#include "models/plurigaussian/fit/split_tree.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// Along x and y the steps are this much smaller. Beds that reach from well to well would pass for a strong lateral
/// trend, which would then be carried to all depths; the fields hold those better.
constexpr double lateral_restraint = 0.25;
/// Knots for each covariate. Finer lateral detail is left to the fields.
constexpr std::array<int, trend_covariate_names.size()> knot_counts = {14, 14, 4, 4, 4, 4};
/// Shallow curves fade over the depth that this share of the logged cells lie above. A quarter or two fifths forecast
/// the wells of three real sites less well.
constexpr double shallow_share = 0.7;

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
  const std::array closest = {cell[2], cell[2], cell[0], cell[1], cell[0], cell[1]};
  std::vector<Curve> curves(closest.size());
  for (std::size_t c = 0; c < curves.size(); ++c) {
    if (frame.top().rows() == 0 && (c == TrendCovariate::depth || c >= TrendCovariate::shallow_x)) continue;
    const std::vector<double> knots = place_knots(column_of(samples.covariates, static_cast<Index>(c)), knot_counts[c],
                                                  c == TrendCovariate::depth, closest[c]);
    if (knots.size() > 1) curves[c] = {knots, std::vector<double>(knots.size())};
  }
  const std::vector<double> depths = column_of(samples.covariates, TrendCovariate::depth);
  for (Curve& curve : std::span(curves).subspan(TrendCovariate::shallow_x)) {
    if (!curve.at.empty()) curve.fade = round_to_digits(std::max(quantile_of(depths, shallow_share), cell[2]), 2);
  }
  return curves;
}

/// Forward selection among depth, elevation and the two lateral pairs: the term that lowers the errors most
/// comes in at its best step, while that is clearly better than without it.
void select_curves(AdditiveProbit& model, const BinarySamples& samples, FitContext& context) {
  const std::vector<Curve> possible = std::exchange(model.curves, std::vector<Curve>(model.curves.size()));
  std::vector<std::vector<std::size_t>> terms = {{TrendCovariate::depth},
                                                 {TrendCovariate::elevation},
                                                 {TrendCovariate::x, TrendCovariate::y},
                                                 {TrendCovariate::shallow_x, TrendCovariate::shallow_y}};
  std::erase_if(
      terms, [&](const auto& term) { return possible[term.front()].at.empty() && possible[term.back()].at.empty(); });
  const auto with_term = [&](std::size_t trial) {
    AdditiveProbit wider = model;
    for (const std::size_t c : terms[trial / curve_steps.size()]) {
      wider.curves[c] = possible[c];
      wider.curves[c].step = curve_steps[trial % curve_steps.size()] *
                             (c == TrendCovariate::x || c == TrendCovariate::y ? lateral_restraint : 1);
    }
    return wider;
  };
  std::vector<double> errors = errors_by_well(model, samples);
  while (!terms.empty()) {
    auto trials = context.journal->share_out(
        static_cast<int>(terms.size() * curve_steps.size()),
        [&](int trial, FitJournal::Job& /*job*/) { return errors_by_well(with_term(trial), samples); }, context.ranks);
    const std::optional<std::size_t> best = choose_trial(trials, errors);
    if (!best) return;
    model = with_term(*best);
    fit_probit(model, samples);
    errors = std::move(trials[*best]);
    terms.erase(terms.begin() + static_cast<Index>(*best / curve_steps.size()));
  }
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
  const bool minor = std::ranges::all_of(low_is_rarer ? split.low : split.high, [&](int facies) {
    return std::ranges::count(setting.minor_facies, facies) > 0;
  });
  if (rarer > 0 && is_local_facies(rarer, count_wells(setting.cells), minor)) {
    model.curves[0] = confinement(samples, low_is_rarer, setting.grid().spacing[2]);
    fit_probit(model, samples);
  } else if (rarer >= fewest_wells) {
    model.curves = possible_curves(samples, setting.frame);
    select_curves(model, samples, context);
  }
  model.level = rounded_probit(model.level);
  for (Curve& curve : model.curves) std::ranges::transform(curve.value, curve.value.begin(), rounded_probit);
}

}  // namespace

std::vector<TrendSplit> fit_trend(const RuleTree& rule, const TrendSpec& asked, const Setting& setting,
                                  FitContext& context) {
  Matrix<double> measured;
  context.ranks.together([&] { measured = Covariates(asked, setting).at(setting.cells); });
  for (Index c = 0; c < measured.columns(); ++c) {
    if (std::ranges::all_of(column_of(measured, c), [](double value) { return std::isnan(value); }))
      context.log.warn(asked.covariates[c].string() + " has no value at any logged cell, so it cannot be calibrated");
  }
  std::vector<TrendSplit> splits = splits_of(rule);
  bool varies = false;
  for (TrendSplit& split : splits) {
    fit_split(split, setting, context);
    fit_calibrations(split, measured, setting, context);
    std::vector<std::string> covariates;
    for (std::size_t c = 0; c < trend_covariate_names.size(); ++c) {
      if (!split.probit.curves[c].at.empty()) covariates.emplace_back(trend_covariate_names[c]);
    }
    for (const Calibration& one : split.calibrations)
      covariates.push_back(asked.covariates[one.covariate].filename().string());
    varies |= !covariates.empty();
    const std::string finding =
        fmt::format("{}: {}", split_name(split, setting.names.facies),
                    covariates.empty() ? "no trend that the wells support"
                                       : fmt::format("a trend with {}", fmt::join(covariates, ", ")));
    context.log.note(finding);
    context.report.text += "Trend of " + finding + "\n";
  }
  return varies || !asked.covariates.empty() ? splits : std::vector<TrendSplit>();
}

}  // namespace cyclothem
