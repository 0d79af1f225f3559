#pragma once

#include "core/random_sequence.hpp"
#include "models/sequence/state.hpp"

namespace cyclothem {

/// Reflects the latent values that the logs leave free about their conditional means (Adler, 1981), well by well. Where
/// fresh draws let a smooth patch of values diffuse, in a time that grows as the square of its width, reflections carry
/// it along.
///
/// Two layers of one facies that share a bed are reflected together, along the curve on which their thicknesses add up
/// to the bed's. How such beds are shared is the slowest thing in a chain whose parent has extra layers for a few logs.
void overrelax_layers(SequenceProblem& problem, SequenceState& state, RandomSequence& random);

}  // namespace cyclothem
