#pragma once

#include <span>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// P(leaf a at x, leaf b at x + lag) for a tree rule, to about a part in a thousand, some hundreds of times as fast as
/// `pair_probabilities`, and smooth in the parameters. It is Genz's transform on 256 points, in single precision.
Matrix<double> quick_pair_probabilities(const LatentModel& latent, const TruncationRule& rule,
                                        std::span<const double> thresholds, const Point& lag);

}  // namespace cyclothem
