#pragma once

#include "models/definition.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The keys of `type: plurigaussian`.
Keys plurigaussian_keys(PlurigaussianSpec& spec, const FaciesList& facies);

}  // namespace cyclothem
