#pragma once

#include "core/log.hpp"
#include "flow/spec.hpp"
#include "grid/frame.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// Finds what would spoil a flow before any realization is made. Throws an InputError if particles could have no inlet
/// or outlet, and warns of sealed faces and of too little memory. Collective.
void review_flow(const FlowSpec& spec, const Frame& frame, const Communicator& ranks, Log& log);

/// How many ranks should share the flow of a realization. One is the most efficient; more are taken if ranks would be
/// idle, or memory short. Throws if all are too few. Collective.
int ranks_for_flow(const FlowSpec& spec, const Grid& grid, Index missing, const Communicator& ranks);

}  // namespace cyclothem
