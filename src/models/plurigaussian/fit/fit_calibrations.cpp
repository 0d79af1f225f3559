#include "models/plurigaussian/fit/fit_calibrations.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "core/quantile.hpp"
#include "core/special.hpp"
#include "core/text.hpp"
#include "inference/paired_errors.hpp"
#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/fit/curve_choice.hpp"

namespace cyclothem {
namespace {

/// The knots lie at the quantiles with these normal scores. So the curve does not depend on the covariate's units, and
/// hardly on whether its logarithm was taken.
constexpr std::array<double, 7> knot_scores = {-2.25, -1.5, -0.75, 0, 0.75, 1.5, 2.25};

/// Of the cross-validated errors. It is what a curve saves that moves an even share by five points either way.
constexpr double least_saving = 0.01;
/// A one-sided test at 5 %. Each covariate is tried at each split, so noise gets many chances.
constexpr double least_standard_errors = 1.645;

Curve level_curve_over(const std::vector<double>& values) {
  Curve curve;
  for (const double score : knot_scores) {
    const double knot = round_to_digits(quantile_of(values, normal_cdf(score)), 6);
    if (curve.at.empty() || knot > curve.at.back()) curve.at.push_back(knot);
  }
  curve.value.resize(curve.at.size());
  return curve;
}

/// A covariate's calibration, if it came next in a split.
struct CalibrationOffer {
  Calibration calibration;
  double saving = 0;  ///< In the cross-validated errors.
};

std::optional<CalibrationOffer> offer_of(int covariate, const TrendSplit& split, const Matrix<double>& values,
                                         const Setting& setting, FitContext& context) {
  CalibrationRegression regression(split, split.calibrations.size(), {covariate}, values, setting);
  BinarySamples& samples = regression.samples;
  if (std::min(wells_with(samples, true), wells_with(samples, false)) < fewest_wells) return std::nullopt;
  // Close wells are alike in any smooth map too, so with small districts held out even noise would seem to help.
  group_by_district(samples, infinity);
  const Curve curve = level_curve_over(column_of(samples.covariates, samples.covariates.columns() - 1));
  if (curve.at.size() < 2) return std::nullopt;
  const auto with_step = [&](std::size_t trial) {
    AdditiveProbit model = regression.model;
    model.curves.back() = {curve.at, curve.value, curve_steps[trial]};
    return model;
  };
  // The gain and the level are free here too, so that what they alone would mend is not credited to the covariate.
  const std::vector<double> without = errors_by_group(regression.model, samples);
  const auto trials = context.journal->share_out(
      static_cast<int>(curve_steps.size()),
      [&](int trial, FitJournal::Job& /*job*/) { return errors_by_group(with_step(trial), samples); }, context.ranks);
  const std::optional<std::size_t> chosen = choose_trial(trials, without);
  if (!chosen || !clearly_lower(trials[*chosen], without, least_standard_errors)) return std::nullopt;
  const double errors = std::reduce(without.begin(), without.end());
  const double saving = errors - std::reduce(trials[*chosen].begin(), trials[*chosen].end());
  if (saving < least_saving * errors) return std::nullopt;
  regression.model = with_step(*chosen);
  fit_probit(regression.model, samples);
  return CalibrationOffer{regression.calibration(), saving};
}

}  // namespace

void fit_calibrations(TrendSplit& split, const Matrix<double>& values, const Setting& setting, FitContext& context) {
  std::vector<int> unused(values.columns());
  std::iota(unused.begin(), unused.end(), 0);
  while (!unused.empty()) {
    std::optional<CalibrationOffer> best;
    for (const int covariate : unused) {
      const std::optional<CalibrationOffer> offer = offer_of(covariate, split, values, setting, context);
      if (offer && (!best || offer->saving > best->saving)) best = offer;
    }
    if (!best) return;
    Calibration& taken = split.calibrations.emplace_back(best->calibration);
    taken.gain = rounded_probit(taken.gain);
    std::ranges::transform(taken.curve.value, taken.curve.value.begin(), rounded_probit);
    std::erase(unused, taken.covariate);
  }
}

}  // namespace cyclothem
