#include "models/plurigaussian/fit/real_wells.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <functional>

#include "core/text.hpp"
#include "core/text_table.hpp"
#include "models/plurigaussian/fit/fit_bedding.hpp"
#include "models/plurigaussian/fit/fit_trend.hpp"
#include "models/plurigaussian/fit/nested_fields.hpp"
#include "models/plurigaussian/fit/pair_likelihood.hpp"
#include "models/plurigaussian/fit/rare_facies.hpp"
#include "models/plurigaussian/fit/split_tree.hpp"
#include "models/plurigaussian/fit/trend_classes.hpp"
#include "models/plurigaussian/from_wells.hpp"

namespace cyclothem {

namespace {

/// Beside a first guess in which each field reaches about one bed and one spacing of the wells.
void report_nested_misfit(const PlurigaussianSpec& spec, const Setting& setting, FitReport& report) {
  constexpr std::size_t most_lags = 24;  // Those that tell most. The misfit of the others is mostly sampling noise.
  const PairCounts observed = count_logged_pairs(spec, setting);
  std::vector<LagCounts> lags = observed.lags;
  std::ranges::stable_sort(lags, std::greater(), [](const LagCounts& lag) { return lag.weight * lag.total; });
  lags.resize(std::min(lags.size(), most_lags));
  if (lags.empty()) return;
  const Point& cell = setting.grid().spacing;
  const double length = std::max(observed.lateral_length, cell[0]);
  const CorrelationFunction exponential{CorrelationType::exponential};
  PlurigaussianSpec guess = spec;
  for (FieldSpec& field : guess.fields)
    field.covariance = {{exponential, exponential, {length, length, std::max(observed.bed_thickness, cell[2])}}};
  const PairLikelihood likelihood(spec, observed);
  report_misfit(likelihood.misfit(guess, lags), likelihood.misfit(spec, lags), report);
}

/// A cut with nothing logged on one side tells nothing of its field.
void require_facies_of_rule_logged(const PlurigaussianSpec& spec, const Setting& setting) {
  const std::vector<double> shares = facies_shares(setting.cells, setting.names.facies.size());
  for (int facies = 0; facies < std::ssize(shares); ++facies) {
    if (shares[facies] == 0 && spec.rule.has(facies))
      throw InputError(spec.where, "model.fields is auto, but no well logs " + quote(setting.names.facies[facies]) +
                                       " of the rule; give the fields, or write rule: auto");
  }
}

void fit_fields_of_rule(PlurigaussianSpec& spec, const RuleTree& rule, const Setting& setting, FitContext& context) {
  for (int facies = 0; facies < std::ssize(spec.proportions); ++facies) {
    if (spec.proportions[facies] > 0 && !rule.has(facies))
      throw InputError(spec.where, "model.fields is auto, but no well logs " + quote(setting.names.facies[facies]) +
                                       "; give the fields, or a proportion of 0");
  }
  spec.rule = rule;
  note_scale_deviations(spec, setting, fit_nested_fields(spec, setting, context));
  context.ranks.together([&] { report_nested_misfit(spec, setting, context.report); });
}

}  // namespace

PairCounts count_logged_pairs(const PlurigaussianSpec& spec, const Setting& setting) {
  const Bedding bedding(spec, setting.frame);
  if (spec.trend) return count_pairs_under_trend(make_trend(spec, setting), bedding, setting);
  return count_pairs_in_wells(bedding.flatten(setting.cells), setting.grid(), std::ssize(setting.names.facies));
}

void report_misfit(double before, double after, FitReport& report) {
  report.text +=
      fmt::format("Misfit, the share of pairs that the model places wrongly: {} at the first guess, {} now\n",
                  figure(before), figure(after));
  report.summary["misfit"] = Value::map({{"before", before}, {"after", after}});
}

void fit_trend_and_fields(PlurigaussianSpec& spec, const Setting& setting, FitContext& context) {
  const bool fits_trend = spec.trend && spec.trend->is_auto;
  if (!fits_trend && !spec.bedding.is_auto && !spec.fields.empty()) return;
  if (setting.cells.empty())
    throw InputError(spec.where,
                     "the model's trend, bedding or fields are auto, but there are no wells to fit them to");
  if (spec.fields.empty()) require_facies_of_rule_logged(spec, setting);
  const RuleTree rule = spec.rule.is_auto() ? choose_split_tree(setting.cells, setting.grid(),
                                                                std::ssize(setting.names.facies), setting.minor_facies)
                                            : spec.rule;
  if (fits_trend) {
    spec.trend =
        TrendSpec{.splits = fit_trend(rule, *spec.trend, setting, context), .covariates = spec.trend->covariates};
    if (spec.trend->splits.empty()) spec.trend.reset();
    if (spec.trend && setting.parameter_sets > 1) spec.uncertain().trend = true;
    take_from_wells(spec, setting);
  }
  if (spec.bedding.is_auto) {
    const Trend trend = spec.trend
                            ? make_trend(spec, setting)
                            : constant_trend(facies_shares(setting.cells, setting.names.facies.size()), setting.grid());
    spec.bedding = fit_bedding(trend, setting, context);
  }
  if (spec.fields.empty()) fit_fields_of_rule(spec, rule, setting, context);
  if (fits_trend && spec.trend) thin_out_strays(spec.trend->splits, setting);
}

void note_scale_deviations(PlurigaussianSpec& spec, const Setting& setting, std::vector<ScaleDeviations> deviations) {
  // Past a factor of 1.6 either way, some sets would be too smooth for the logs, which the pairs do not show.
  constexpr double widest = 0.5;
  if (setting.parameter_sets < 2) return;
  for (ScaleDeviations& field : deviations) {
    for (double& deviation : field) deviation = round_to_digits(std::min(deviation, widest), 2);
  }
  spec.uncertain().scales = std::move(deviations);
}

}  // namespace cyclothem
