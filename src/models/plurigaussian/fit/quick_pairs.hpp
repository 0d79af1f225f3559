#pragma once

#include <span>

#include "models/plurigaussian/truncation_rule.hpp"

namespace cyclothem {

/// P(leaf a at x, leaf b at x + lag) for a tree rule, to about a part in a thousand, some hundreds of times as fast as
/// `pair_probabilities`. It is Genz's (1992) separation of variables on 256 lattice points, in single precision. The
/// points are fixed, so the result is smooth in the parameters, as the fit's finite differences need. `thresholds` has
/// one for each split, which serves both places.
Matrix<double> quick_pair_probabilities(const LatentModel& latent, const TruncationRule& rule,
                                        std::span<const double> thresholds, const Point& lag);

}  // namespace cyclothem
