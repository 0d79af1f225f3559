#pragma once

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Lets two runs of layers with the same facies change places, at whole clusters of wells whose logs cannot tell. One
/// well at a time, such a change would have to pass through states that its neighbours rule out. The difference of the
/// two fields makes an Ising model, and this is Swendsen and Wang's (1987) move for it.
void exchange_layers(SequenceProblem& problem, SequenceState& state, RandomSequence& random);

}  // namespace cyclothem
