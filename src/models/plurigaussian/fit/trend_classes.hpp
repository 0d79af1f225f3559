#pragma once

#include "inference/pair_counts.hpp"
#include "models/plurigaussian/bedding.hpp"
#include "models/plurigaussian/trend.hpp"

namespace cyclothem {

/// The wells' two-point counts under a trend. The logged cells are sorted into a few classes of nearly equal
/// proportions, and only pairs within a class are counted, each class apart. A fit then gives each its own thresholds,
/// and does not take the trend for correlation.
PairCounts count_pairs_under_trend(const Trend& trend, const Bedding& bedding, const Setting& setting);

}  // namespace cyclothem
