#pragma once

#include "commands/project/stored_ensemble.hpp"
#include "report/document.hpp"

namespace cyclothem {

/// Adds how much there is of each facies, over the first `realizations`: its volume, and maps of its thickness.
void add_amounts(const StoredEnsemble& ensemble, Index realizations, Document& document);

}  // namespace cyclothem
