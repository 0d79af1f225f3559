#pragma once

#include "models/definition.hpp"
#include "models/sequence/spec.hpp"

namespace cyclothem {

/// The keys of `type: sequence`.
Keys sequence_keys(SequenceSpec& spec, const FaciesList& facies);

}  // namespace cyclothem
