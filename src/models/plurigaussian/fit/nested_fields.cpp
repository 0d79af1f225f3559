#include "models/plurigaussian/fit/nested_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "core/special.hpp"
#include "core/text.hpp"
#include "models/plurigaussian/fit/curve_choice.hpp"
#include "models/plurigaussian/fit/fit_one_field.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// [field, threshold]: the facies on either side.
void gather_cuts(const RuleTree& tree, std::vector<std::vector<TrendSplit>>& cuts) {
  if (tree.branches.size() < 2) return;
  std::vector<TrendSplit>& own = cuts.emplace_back();
  for (auto first_high = tree.branches.begin() + 1; first_high < tree.branches.end(); ++first_high)
    own.push_back(split_between({tree.branches.begin(), first_high}, {first_high, tree.branches.end()}));
  for (const RuleTree& branch : tree.branches) gather_cuts(branch, cuts);
}

/// As the journal keeps it: the two deviations of the scales, the vertical factor's type and parameter, and then for
/// each structure its three scales, its angle and its variance. A probit follows with its level, and each curve's step
/// and values.
std::vector<double> numbers_of(const OneFieldFit& whole) {
  const NestedFit& fit = whole.field;
  const CorrelationFunction& vertical = fit.covariance.front().vertical;
  std::vector<double> numbers = {fit.deviations[0], fit.deviations[1], static_cast<double>(vertical.type),
                                 vertical.parameter};
  for (const Structure& one : fit.covariance)
    numbers.insert(numbers.end(), {one.scale[0], one.scale[1], one.scale[2], one.angle, one.variance});
  if (!whole.probit) return numbers;
  numbers.push_back(whole.probit->level);
  for (const Curve& curve : whole.probit->curves) {
    numbers.push_back(curve.step);
    numbers.insert(numbers.end(), curve.value.begin(), curve.value.end());
  }
  return numbers;
}

constexpr std::size_t numbers_of_field = 4 + 5 * nested_structures;

/// Null unless the field has one threshold, which is a sum of curves that may all change.
AdditiveProbit* probit_to_refit(PlurigaussianSpec& spec, std::span<const TrendSplit> cuts) {
  if (!spec.trend || cuts.size() > 1) return nullptr;
  TrendSplit& split = *std::ranges::find(spec.trend->splits, cuts[0].low, &TrendSplit::low);
  const auto is_fixed = [](const Curve& curve) { return !curve.at.empty() && curve.step == 0; };
  return split.calibrations.empty() && std::ranges::none_of(split.probit.curves, is_fixed) ? &split.probit : nullptr;
}

void take_probit(std::span<const double> numbers, AdditiveProbit& probit) {
  auto next = numbers.begin();
  probit.level = rounded_probit(*next++);
  for (Curve& curve : probit.curves) {
    curve.step = round_to_digits(*next++, 2);
    for (double& value : curve.value) value = rounded_probit(*next++);
  }
}

/// To three digits, with variances that still sum to 1.
CovarianceSpec covariance_from(std::span<const double> numbers) {
  CovarianceSpec spec;
  double left = 100;
  const CorrelationFunction vertical{static_cast<CorrelationType>(std::lround(numbers[0])), numbers[1]};
  for (numbers = numbers.subspan(2); !numbers.empty(); numbers = numbers.subspan(5)) {
    const auto later = static_cast<double>(numbers.size()) / 5 - 1;
    const double percent = later > 0 ? std::clamp(std::round(100 * numbers[4]), 1.0, left - later) : left;
    left -= percent;
    spec.push_back(
        {.lateral = nested_lateral_factor(spec.size()),
         .vertical = vertical,
         .lengths = {round_to_digits(numbers[0], 3), round_to_digits(numbers[1], 3), round_to_digits(numbers[2], 3)},
         .degrees = std::round(numbers[3] * 180 / pi) + 0.0,
         .variance = percent / 100});
  }
  return spec;
}

bool is_elongated(const StructureSpec& structure) { return structure.lengths[0] != structure.lengths[1]; }

void list_values(const CovarianceSpec& covariance, std::size_t field, const Setting& setting,
                 std::vector<FittedValue>& values) {
  for (std::size_t n = 0; n < covariance.size(); ++n) {
    const std::string key = fmt::format("model.fields.{}.covariance.{}.", field + 1, n + 1);
    const StructureSpec& one = covariance[n];
    values.push_back({key + "scale.1", one.lengths[0], count_wells(setting.cells) > 1 ? "" : "there is only one well"});
    if (is_elongated(one)) values.push_back({key + "scale.2", one.lengths[1]});
    values.push_back({key + "scale.3", one.lengths[2]});
    if (is_elongated(one)) values.push_back({key + "angle", std::remainder(one.degrees + setting.grid().angle, 360)});
    values.push_back({key + "variance", one.variance});
  }
}

void report_elongation(const CovarianceSpec& covariance, const TrendSplit& cut, const Setting& setting,
                       FitContext& context) {
  // The others may have been widened to the cells.
  const StructureSpec& longest =
      *std::ranges::max_element(covariance, {}, [](const StructureSpec& one) { return one.lengths[0]; });
  if (!is_elongated(longest)) return;
  const std::string finding = fmt::format(
      "{}: bodies {:.1f} times as long as wide, along azimuth {:.0f}°", split_name(cut, setting.names.facies),
      longest.lengths[0] / longest.lengths[1], std::fmod(810 - longest.degrees - setting.grid().angle, 180));
  context.log.note(finding);
  context.report.text += "Anisotropy of " + finding + "\n";
}

}  // namespace

std::vector<ScaleDeviations> fit_nested_fields(PlurigaussianSpec& spec, const Setting& setting, bool refits_trend,
                                               FitContext& context) {
  const Grid& grid = setting.grid();
  std::vector<std::vector<TrendSplit>> cuts;
  gather_cuts(spec.rule, cuts);
  const auto refitted = [&](std::size_t field) { return refits_trend ? probit_to_refit(spec, cuts[field]) : nullptr; };
  const auto fits = context.journal->share_out(
      static_cast<int>(cuts.size()),
      [&](int field, FitJournal::Job& /*job*/) {
        return numbers_of(fit_one_field(spec, cuts[field], refitted(field), setting));
      },
      context.ranks);
  std::vector<ScaleDeviations> deviations;
  std::vector<FittedValue> values;
  for (std::size_t field = 0; field < fits.size(); ++field) {
    const std::span<const double> numbers = fits[field];
    const CovarianceSpec& covariance =
        spec.fields.emplace_back(FieldSpec{covariance_from(numbers.first(numbers_of_field).subspan(2))}).covariance;
    if (numbers.size() > numbers_of_field) take_probit(numbers.subspan(numbers_of_field), *refitted(field));
    deviations.push_back({fits[field][0], fits[field][1]});
    list_values(covariance, field, setting, values);
    report_elongation(covariance, cuts[field].front(), setting, context);
  }
  // One facies has no cut, and any field serves it.
  if (cuts.empty())
    spec.fields.push_back({{StructureSpec{.lengths = {grid.length(0), grid.length(1), grid.length(2)}}}});
  context.report.add(values, context.log);
  return deviations;
}

}  // namespace cyclothem
