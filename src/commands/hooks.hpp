#pragma once

#include "commands/project/stored_ensemble.hpp"
#include "scheduling/stage.hpp"

namespace cyclothem {

/// Runs a hook on each realization that its table lacks, one on each rank at a time, and writes the table. A hook whose
/// command, format or properties have changed starts a new table. Collective.
StageResult run_hook(StoredEnsemble& ensemble, const HookSpec& hook, const RunOptions& options,
                     const Communicator& ranks, Log& log);

}  // namespace cyclothem
