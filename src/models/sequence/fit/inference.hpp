#pragma once

#include <optional>

#include "models/definition.hpp"
#include "models/sequence/fit/posterior_summary.hpp"

namespace cyclothem {

/// Gives a sequence with wells its draws: those that a file holds for the same study and data, or else from new chains.
/// It adds them to the context's report, and warns of chains that have not converged. Returns nothing without wells, or
/// if no draws are stored and none may be sampled. Throws StoppedEarly if the chains are interrupted. Collective.
std::optional<PosteriorSummary> infer_sequence(SequenceSpec& spec, const Setting& setting, FitContext& context);

}  // namespace cyclothem
