#pragma once

#include <optional>
#include <span>

#include "models/model.hpp"
#include "models/plurigaussian/fit/nested_structures.hpp"

namespace cyclothem {

struct OneFieldFit {
  NestedFit field;
  std::optional<AdditiveProbit> probit;  ///< If it was fitted anew.
};

/// The structures of the field whose thresholds are the `cuts`, under the model's trend and bedding. `probit` may be
/// null. Otherwise it is the one cut's, and is fitted together with the field if the logs give a wide block.
OneFieldFit fit_one_field(const PlurigaussianSpec& spec, std::span<const TrendSplit> cuts, const AdditiveProbit* probit,
                          const Setting& setting);

}  // namespace cyclothem
