#pragma once

#include <optional>

#include "commands/flow/flow_results.hpp"
#include "commands/project/stored_ensemble.hpp"
#include "scheduling/stage.hpp"

namespace cyclothem {

/// What one run solved, and what the folder then says of the whole ensemble.
struct FlowOutcome {
  StageResult stage;
  std::optional<FlowSummary> summary;  ///< On the root, if any realization has results.
};

/// Does the upscaling and transport that flow.h5 lacks, and puts it in place whole. Results for another `flow` are
/// replaced. Collective.
FlowOutcome run_flow(StoredEnsemble& ensemble, const FlowSpec& spec, const RunOptions& options,
                     const Communicator& ranks, Log& log);

}  // namespace cyclothem
