#include "models/plurigaussian/fit/rare_facies.hpp"

#include <algorithm>
#include <vector>

#include "core/special.hpp"
#include "core/text.hpp"
#include "models/plurigaussian/fit/curve_choice.hpp"
#include "models/plurigaussian/fit/split_tree.hpp"

namespace cyclothem {

RarerSide::RarerSide(const TrendSplit& split, const BinarySamples& samples, const Setting& setting)
    : low(wells_with(samples, true) < wells_with(samples, false)),
      wells(wells_with(samples, low)),
      minor(std::ranges::all_of(low ? split.low : split.high,
                                [&](int facies) { return std::ranges::count(setting.minor_facies, facies) > 0; })),
      local(wells > 0 && is_local_facies(wells, count_wells(setting.cells), minor)) {}

RarerSide::RarerSide(const TrendSplit& split, const Setting& setting)
    : RarerSide(split, samples_at_split(split, setting.cells, setting.frame), setting) {}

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

void thin_out_strays(std::span<TrendSplit> splits, const Setting& setting) {
  constexpr double kept = 0.25;  // Some are true boulders or buried soils.
  for (TrendSplit& split : splits) {
    const RarerSide rarer(split, setting);
    if (!rarer.are_strays()) continue;
    const double sign = rarer.low ? 1 : -1;
    split.probit.level = rounded_probit(sign * normal_quantile(kept * normal_cdf(sign * split.probit.level)));
  }
}

}  // namespace cyclothem
