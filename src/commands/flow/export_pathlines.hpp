#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "commands/project/stored_ensemble.hpp"

namespace cyclothem {

/// Writes `realization-00005-paths.vtp` and so on into a folder, if the ensemble's flow asks for pathlines. It warns of
/// realizations whose flow is not solved yet. Collective.
void export_pathlines(const StoredEnsemble& ensemble, std::span<const std::int64_t> numbers,
                      const std::filesystem::path& folder, const Communicator& ranks, Log& log);

}  // namespace cyclothem
