#pragma once

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Draws the free coefficients of a facies' covariates from their normal law given its latent values, which is that of
/// a Bayesian regression. With the covariates X at the wells, the precision matrix Q, and the L layers' values W less
/// the given terms, the precision is P = L·XᵀQX + I / prior variance, and the mean P⁻¹·XᵀQ·ΣW.
void update_coefficients(int facies, SequenceProblem& problem, SequenceState& state, RandomSequence& random);

}  // namespace cyclothem
