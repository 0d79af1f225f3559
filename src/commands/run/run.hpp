#pragma once

#include <cstdint>
#include <filesystem>

#include "commands/flow/flow.hpp"
#include "commands/project/realizer.hpp"

namespace cyclothem {

/// What one run added to its folder.
struct RunResult {
  std::filesystem::path ensemble;  ///< Or the folder, if the realizations were not gathered.
  std::int64_t made = 0;           ///< Of this run's share, those that were missing and now are there.
  std::int64_t finished = 0;       ///< In the folder.
  std::int64_t requested = 0;
  int ranks_per_realization = 1;
  bool stopped = false;
  std::vector<CorrectedRealization> corrections;  ///< On the root: of the given fields of those that it made.
  std::optional<FlowOutcome> flow;
  std::vector<StageResult> hooks;  ///< Of the study's first hooks, as far as the run got.
};

/// Makes what the project's output folder lacks, puts the ensemble in place, and does its flow and hooks. Collective.
RunResult run_study(Project& project, const RunOptions& options, const Communicator& ranks, Log& log);

}  // namespace cyclothem
