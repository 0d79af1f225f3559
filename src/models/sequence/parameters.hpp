#pragma once

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Moves the free parameters of one facies, and its latent values with them. `adaptation` is the rate at which the
/// steps adapt: 0 after the warm-up. Returns the log density of the facies' latent values.
double update_parameters(int facies, SequenceProblem& problem, SequenceState& state, double adaptation,
                         RandomSequence& random);

}  // namespace cyclothem
