#include "models/plurigaussian/law.hpp"

#include <algorithm>
#include <set>

#include "core/special.hpp"
#include "models/plurigaussian/overprint_shares.hpp"
#include "models/plurigaussian/probit_trend.hpp"
#include "models/plurigaussian/thresholds.hpp"

namespace cyclothem {

namespace {

/// Whether a split cuts what the one before it left above its threshold, on the same field.
bool continues_its_field(const TruncationRule& rule, const TruncationRule::Split& split) {
  return !split.path.empty() && split.path.back().high && rule.splits()[split.path.back().split].field == split.field;
}

bool splits_are_thresholds(const PlurigaussianSpec& spec, const TruncationRule& rule) {
  if (!spec.trend || spec.voronoi || spec.diagenesis ||
      std::ranges::any_of(spec.fields, [](const FieldSpec& field) { return !field.links.empty(); }))
    return false;
  std::set<int> fields;
  for (const TruncationRule::Split& split : rule.splits()) {
    if (!fields.insert(split.field).second && !continues_its_field(rule, split)) return false;
  }
  return std::ranges::equal(splits_of(spec.rule), spec.trend->splits, [](const TrendSplit& a, const TrendSplit& b) {
    return a.low == b.low && a.high == b.high;
  });
}

}  // namespace

PlurigaussianLaw::PlurigaussianLaw(const PlurigaussianSpec& spec, const Setting& setting)
    : latent(make_latent_model(spec.fields)),
      bedding(spec, setting.frame),
      correlation(latent.correlation()),
      rule(spec),
      measure(spec.voronoi ? std::optional(MapMeasure(rule, correlation)) : std::nullopt),
      weighs_map(spec.voronoi && spec.trend),
      trend(measure && !weighs_map ? constant_trend(measure->proportions, setting.grid()) : make_trend(spec, setting)),
      shares(make_overprint_shares(spec, rule, setting)),
      direct_splits(splits_are_thresholds(spec, rule) ? spec.trend.value().splits : std::vector<TrendSplit>()),
      covariates(spec.trend, setting) {}

// Above an earlier threshold t lies the share Φ(−t), and Φ(−η) of that lies above the next.
void PlurigaussianLaw::direct_thresholds(const Frame& frame, const Tile& tile, Matrix<float>& result) const {
  split_predictors(direct_splits, frame, tile, result);
  covariates.calibrate(direct_splits, tile, result);
  for (Index n = 0; n < result.rows(); ++n) {
    if (!continues_its_field(rule, rule.splits()[n])) continue;
    std::ranges::transform(result.row(rule.splits()[n].path.back().split), result.row(n), result.row(n).begin(),
                           [](float earlier, float predictor) {
                             return static_cast<float>(-normal_quantile(normal_cdf(-earlier) * normal_cdf(-predictor)));
                           });
  }
}

std::vector<double> PlurigaussianLaw::thresholds(std::span<const double> proportions, std::span<const double> nearby,
                                                 std::span<const double> leaf_shares) const {
  if (measure && weighs_map) return measure->weighted_thresholds(rule, proportions, nearby, leaf_shares);
  return measure ? measure->thresholds(rule, leaf_shares)
                 : solve_thresholds(rule, correlation, proportions, nearby, leaf_shares);
}

Matrix<float> PlurigaussianLaw::thresholds(const Matrix<double>& proportions, const Matrix<double>& leaf_shares) const {
  Matrix<float> result(std::ssize(rule.splits()) + (weighs_map ? proportions.columns() : 0), proportions.rows());
  std::vector<double> solved;
  for (Index row = 0; row < proportions.rows(); ++row) {
    if (row == 0 || !std::ranges::equal(proportions.row(row), proportions.row(row - 1)) ||
        !std::ranges::equal(leaf_shares.row(row), leaf_shares.row(row - 1))) {
      solved = thresholds(proportions.row(row), solved, leaf_shares.row(row));
    }
    for (Index split = 0; split < result.rows(); ++split) result(split, row) = static_cast<float>(solved[split]);
  }
  return result;
}

}  // namespace cyclothem
