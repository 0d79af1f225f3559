#pragma once

#include <filesystem>
#include <span>

#include "commands/project/stored_ensemble.hpp"

namespace cyclothem {

/// Writes a file for each realization in the ranges, or for all if there are none, and returns how many. Collective.
Index export_realizations(StoredEnsemble& ensemble, std::span<const Range> selection, ExportFormat format,
                          const std::filesystem::path& folder, const Communicator& ranks, Log& log);

/// Writes the ensemble's probabilities and entropy, and returns the file. Collective.
std::filesystem::path export_statistics(const StoredEnsemble& ensemble, ExportFormat format,
                                        const std::filesystem::path& folder, const Communicator& ranks);

}  // namespace cyclothem
