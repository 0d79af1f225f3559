#pragma once

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Moves the free parameters of a facies that few wells pass through, such as the rock in which they stop. It leaves
/// other facies as they are.
///
/// Given n latent values a scale is known to within √(2 / n) of its logarithm, however little the logs say of it, so
/// `update_parameters` alone crosses a wide posterior by a long random walk. This is the non-centred complement
/// (Papaspiliopoulos, Roberts and Sköld, 2007): what stays fixed is the quantile of each bounded value in its truncated
/// law given the values before it, as in the simulator of Geweke, Hajivassiliou and Keane (GHK). The posterior density
/// of the parameters and those quantiles is
///
///   prior · Π(measured) conditional density of the thickness · Π(bounded) conditional probability of the bound.
///
/// Values that no well reaches are integrated out, and drawn afresh at the end.
void update_noncentred(int facies, SequenceProblem& problem, SequenceState& state, RandomSequence& random);

}  // namespace cyclothem
