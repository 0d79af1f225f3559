#include "models/plurigaussian/fit/real_wells.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "models/plurigaussian/fit/fit_trend.hpp"
#include "models/plurigaussian/fit/nested_fields.hpp"
#include "models/plurigaussian/from_wells.hpp"

namespace cyclothem {

void fit_trend_and_fields(PlurigaussianSpec& spec, const Setting& setting, FitContext& context) {
  const bool fits_trend = spec.trend && spec.trend->is_auto;
  if (!fits_trend && !spec.fields.empty()) return;
  if (setting.cells.empty())
    throw InputError(spec.where, "the model's trend or fields are auto, but there are no wells to fit them to");
  const RuleTree rule = spec.rule.is_auto() ? huffman_rule(setting.cells, std::ssize(setting.names.facies)) : spec.rule;
  if (fits_trend) {
    spec.trend = TrendSpec{.splits = fit_trend(rule, setting, context)};
    if (spec.trend->splits.empty()) spec.trend.reset();
    if (spec.trend && setting.parameter_sets > 1) spec.uncertain().trend = true;
    take_from_wells(spec, setting);
  }
  if (!spec.fields.empty()) return;
  for (int facies = 0; facies < std::ssize(spec.proportions); ++facies) {
    if (spec.proportions[facies] > 0 && !rule.has(facies))
      throw InputError(spec.where, "model.fields is auto, but no well logs " + quote(setting.names.facies[facies]) +
                                       "; give the fields, or a proportion of 0");
  }
  spec.rule = rule;
  note_scale_deviations(spec, setting, fit_nested_fields(spec, setting, context));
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
