#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/keys.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// The key `trend`.
Keys trend_key(std::optional<TrendSpec>& trend, const std::vector<std::string>& facies);

/// The keys of an overprint's share that varies, which are those of a simple trend.
Keys varying_share_keys(VaryingShare& share);

}  // namespace cyclothem
