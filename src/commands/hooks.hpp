#pragma once

#include "commands/project/stored_ensemble.hpp"
#include "scheduling/stage.hpp"

namespace cyclothem {

/// Throws an InputError if a hook's grid cannot be read or does not fit the study, before any realization is made, and
/// warns of what its files will lack. Collective.
void review_hooks(const Project& project, const Communicator& ranks, Log& log);

/// Runs a hook on each realization that its table lacks, one on each rank at a time, and writes the table. A hook whose
/// command, format, grid or properties have changed starts a new table. Collective.
StageResult run_hook(StoredEnsemble& ensemble, const HookSpec& hook, const RunOptions& options,
                     const Communicator& ranks, Log& log);

}  // namespace cyclothem
