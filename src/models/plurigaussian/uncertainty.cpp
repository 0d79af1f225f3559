#include "models/plurigaussian/uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/random_sequence.hpp"
#include "core/shares.hpp"
#include "core/text.hpp"
#include "models/plurigaussian/bedding.hpp"
#include "models/plurigaussian/covariates.hpp"
#include "models/plurigaussian/probit_trend.hpp"

namespace cyclothem {
namespace {

/// The logarithm of a gamma variable with this shape is about normal, with a variance of 1 / (shape + 1/2) less a
/// little. Normalizing such variables gives Dirichlet's distribution, here with its mean kept at the fitted shares.
void perturb_proportions(std::vector<double>& proportions, double sample_size, RandomSequence& random) {
  for (double& share : proportions) {
    const double variance = 1 / (share * sample_size + 1);
    share *= std::exp(std::sqrt(variance) * random.normal() - variance / 2);
  }
  scale_to_one(proportions);
}

}  // namespace

double effective_sample_size(const PlurigaussianSpec& spec, const Setting& setting) {
  constexpr std::size_t most_rows = 100;  // Of the matrix of all pairs. Evenly spaced ones stand for the rest.
  const LatentModel latent = make_latent_model(spec.fields);
  const std::vector<LoggedCell> cells = Bedding(spec, setting.frame).flatten(setting.cells);
  double sum = 0;
  double rows = 0;
  for (std::size_t n = 0; n < cells.size(); n += 1 + cells.size() / most_rows, ++rows) {
    for (const LoggedCell& other : cells) {
      Point lag = setting.grid().lag(cells[n].column, other.column);
      lag[2] = static_cast<double>(other.k - cells[n].k) * setting.grid().spacing[2];
      double correlation = 0;
      for (int field = 0; field < latent.fields(); ++field)
        correlation += latent.covariance(field, field, lag) / latent.fields();
      sum += 2 / pi * std::asin(std::clamp(correlation, -1.0, 1.0));
    }
  }
  return round_to_digits(static_cast<double>(cells.size()) / std::max(sum / rows, 1.0), 3);
}

PlurigaussianSpec draw_parameters(PlurigaussianSpec spec, const Setting& setting, const RandomStream& stream) {
  const UncertaintySpec uncertainty = std::exchange(spec.uncertainty, std::nullopt).value();
  RandomSequence random(stream);
  if (uncertainty.sample_size > 0) perturb_proportions(spec.proportions, uncertainty.sample_size, random);
  const Matrix<double> measured = Covariates(spec.trend, setting).at(setting.cells);
  for (std::size_t n = 0; uncertainty.trend && spec.trend && n < spec.trend->splits.size(); ++n) {
    TrendSplit& split = spec.trend->splits[n];
    const BinarySamples samples = samples_at_split(split, setting.cells, setting.frame);
    if (!samples.outcomes.empty()) perturb_probit(split.probit, samples, stream.child(n));
    perturb_calibrations(split, measured, setting, stream.child("calibrations").child(n));
  }
  // A link keeps its weight, since its correlation may be out of reach under other scales.
  for (FieldSpec& field : spec.fields) {
    for (LinkSpec& link : field.links) link = {link.field, weight_of(link, spec.fields), false, link.shift};
  }
  for (std::size_t n = 0; n < std::min(uncertainty.scales.size(), spec.fields.size()); ++n) {
    const double lateral = std::exp(uncertainty.scales[n][0] * random.normal());
    const double vertical = std::exp(uncertainty.scales[n][1] * random.normal());
    for (StructureSpec& one : spec.fields[n].covariance)
      one.lengths = {one.lengths[0] * lateral, one.lengths[1] * lateral, one.lengths[2] * vertical};
  }
  return spec;
}

}  // namespace cyclothem
