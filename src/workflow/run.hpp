#pragma once

#include <cstdint>
#include <filesystem>

#include "workflow/production.hpp"

namespace cyclothem {

struct RunOptions {
  int ranks_per_realization = 0;  ///< 0 chooses from the grid and the memory.
  std::int64_t shard = 0;         ///< Takes the realizations whose number leaves this remainder.
  std::int64_t shards = 1;
  bool overwrite = false;
  Pace pace;
};

struct RunResult {
  std::filesystem::path ensemble;
  std::int64_t made = 0;      ///< Of this run's share, those that were missing and now are there.
  std::int64_t finished = 0;  ///< In the folder.
  std::int64_t requested = 0;
  int ranks_per_realization = 1;
  bool stopped = false;
};

/// Makes what the project's output folder lacks, and puts the ensemble in place. Collective.
RunResult run_study(Project& project, const RunOptions& options, const Communicator& ranks, Log& log);

}  // namespace cyclothem
