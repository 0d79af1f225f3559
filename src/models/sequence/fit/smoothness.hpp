#pragma once

#include "models/model.hpp"
#include "models/sequence/spec.hpp"

namespace cyclothem {

/// Sets each smoothness that is `auto`, the sequence's or a facies' own, to that of 0.5, 1.5 and 2.5 under which the
/// thickness is likeliest, as Allard et al. do. It counts the beds whose layer a short chain leaves in no doubt, and
/// warns if they cannot tell.
void choose_smoothness(SequenceSpec& spec, const Setting& setting, const RandomStream& stream, Log& log);

}  // namespace cyclothem
