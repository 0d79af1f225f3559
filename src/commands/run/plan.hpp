#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "commands/project/project.hpp"
#include "scheduling/run_options.hpp"
#include "store/output_folder.hpp"

namespace cyclothem {

/// What a run will do, as decided before it writes anything.
struct RunPlan {
  FolderContents contents;
  std::int64_t stored = 0;                     ///< The sound realizations that the folder has already.
  std::vector<std::int64_t> missing;           ///< Those of this shard that it lacks, ascending.
  std::vector<std::filesystem::path> damaged;  ///< Files that have lost realizations.
  int ranks_per_realization = 1;
};

/// Compares the project with its output folder, and sizes the groups of ranks. Throws an InputError if the folder holds
/// another study or the memory is too small. It writes nothing. Collective.
RunPlan plan_run(const Project& project, const RunOptions& options, const Communicator& ranks, Log& log);

/// The numbers below `requested` that belong to the shard and are not among the ascending `stored`.
std::vector<std::int64_t> missing_realizations(const std::vector<std::int64_t>& stored, std::int64_t requested,
                                               const RunOptions& options);

}  // namespace cyclothem
