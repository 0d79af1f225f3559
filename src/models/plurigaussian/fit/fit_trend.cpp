#include "models/plurigaussian/fit/fit_trend.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>

#include "core/text.hpp"
#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/fit/curve_choice.hpp"
#include "models/plurigaussian/fit/fit_calibrations.hpp"
#include "models/plurigaussian/fit/rare_facies.hpp"
#include "models/plurigaussian/fit/trend_knots.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// Along x and y the steps are this much smaller. Beds that reach from well to well would pass for a strong lateral
/// trend, which would then be carried to all depths; the fields hold those better.
constexpr double lateral_restraint = 0.25;
/// The map's prior steps, in place of `curve_steps`. They are wider, since most cells lie where it has partly faded.
constexpr std::array<double, curve_steps.size()> map_steps = {0.7, 1.2, 2, 3.3};
/// The radius of a district, over the width of the logs. It is a little under a mesh of the map.
constexpr double district_radius = 1.0 / 15;

/// Curves that come into a trend together, by their covariates. With none it is the map.
using TrendTerm = std::vector<std::size_t>;

std::vector<TrendTerm> terms_of(const AdditiveProbit& possible) {
  std::vector<TrendTerm> terms = {
      {TrendCovariate::depth}, {TrendCovariate::elevation}, {TrendCovariate::x, TrendCovariate::y}};
  // Wells in a row have no map. Offered beside it, these curves made the forecasts of real wells worse.
  if (possible.map.x.empty()) terms.push_back({TrendCovariate::shallow_x, TrendCovariate::shallow_y});
  std::erase_if(terms, [&](const TrendTerm& term) {
    return std::ranges::all_of(term, [&](std::size_t c) { return possible.curves[c].at.empty(); });
  });
  if (!possible.map.x.empty()) terms.emplace_back();
  return terms;
}

/// `roughness` counts among the steps that are tried.
AdditiveProbit with_term(AdditiveProbit model, const TrendTerm& term, std::size_t roughness,
                         const AdditiveProbit& possible) {
  if (term.empty()) {
    model.map = possible.map;
    model.map.step = map_steps[roughness];
  }
  for (const std::size_t c : term) {
    model.curves[c] = possible.curves[c];
    model.curves[c].step =
        curve_steps[roughness] * (c == TrendCovariate::x || c == TrendCovariate::y ? lateral_restraint : 1);
  }
  return model;
}

/// Forward selection: the term that lowers the errors most comes in at its best step, while that is clearly better than
/// without it.
void select_terms(AdditiveProbit& model, BinarySamples samples, const Frame& frame, FitContext& context) {
  const AdditiveProbit possible = possible_trend(samples, frame);
  std::vector<TrendTerm> terms = terms_of(possible);
  group_by_district(samples, district_radius);
  const auto of_trial = [&](std::size_t trial) {
    return with_term(model, terms[trial / curve_steps.size()], trial % curve_steps.size(), possible);
  };
  std::vector<double> errors = errors_by_group(model, samples);
  while (!terms.empty()) {
    auto trials = context.journal->share_out(
        static_cast<int>(terms.size() * curve_steps.size()),
        [&](int trial, FitJournal::Job& /*job*/) { return errors_by_group(of_trial(trial), samples); }, context.ranks);
    const std::optional<std::size_t> best = choose_trial(trials, errors);
    if (!best) return;
    model = of_trial(*best);
    fit_probit(model, samples);
    errors = std::move(trials[*best]);
    terms.erase(terms.begin() + static_cast<Index>(*best / curve_steps.size()));
  }
}

void fit_split(TrendSplit& split, const Setting& setting, FitContext& context) {
  const BinarySamples samples = samples_at_split(split, setting.cells, setting.frame);
  AdditiveProbit& model = split.probit;
  const RarerSide rarer(split, samples, setting);
  fit_probit(model, samples);
  if (rarer.local) {
    model.curves[0] = confinement(samples, rarer.low, setting.grid().spacing[2]);
    fit_probit(model, samples);
  } else if (rarer.wells >= fewest_wells) {
    select_terms(model, samples, setting.frame, context);
  }
  model.level = rounded_probit(model.level);
  for (Curve& curve : model.curves) std::ranges::transform(curve.value, curve.value.begin(), rounded_probit);
  std::ranges::transform(model.map.value.values(), model.map.value.values().begin(), rounded_probit);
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
    if (!split.probit.map.x.empty()) covariates.emplace_back(trend_map_name);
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
