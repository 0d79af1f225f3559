#pragma once

#include "grid/frame.hpp"
#include "inference/additive_probit.hpp"

namespace cyclothem {

/// The curves and the map that a split's samples can bear on, with their knots and fades, but level and with no step.
/// Those that the samples cannot show have no knots.
AdditiveProbit possible_trend(const BinarySamples& samples, const Frame& frame);

}  // namespace cyclothem
