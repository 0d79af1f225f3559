#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "commands/project/stored_ensemble.hpp"

namespace cyclothem {

/// Throws an InputError if the folder of `--output` is not there and cannot be made. Collective.
void make_export_folder(const std::filesystem::path& folder, const Communicator& ranks);

/// What a realization's file or folder is called, without an extension: "realization-00005".
std::string realization_stem(std::int64_t number);

/// Writes each realization in the ranges, or all if there are none, and returns how many. The ranks take turns, and
/// each holds one at a time. If any does not fill the user's grid, none is written. Collective.
Index export_realizations(StoredEnsemble& ensemble, std::span<const Range> selection, ExportFormat format,
                          const std::optional<OntoSpec>& onto, const std::filesystem::path& folder,
                          const Communicator& ranks, Log& log);

/// Writes the ensemble's probabilities and entropy, and returns the file. Collective.
std::filesystem::path export_statistics(const StoredEnsemble& ensemble, ExportFormat format,
                                        const std::filesystem::path& folder, const Communicator& ranks);

/// Writes thickness-p10.tif, -p50 and -p90, with a band for each facies, and returns how many files. Collective.
Index export_thickness_maps(const StoredEnsemble& ensemble, const std::filesystem::path& folder,
                            const Communicator& ranks);

}  // namespace cyclothem
