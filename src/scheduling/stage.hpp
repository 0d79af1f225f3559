#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "scheduling/groups.hpp"
#include "store/result_checkpoints.hpp"

namespace cyclothem {

/// What one run did of a stage: work that follows the ensemble and is done for each realization, such as flow or a
/// hook.
struct StageResult {
  std::int64_t made = 0;
  std::int64_t failed = 0;
  std::string first_failure;
  bool stopped = false;
};

/// A job gives a realization's result, or nothing if it was interrupted. It is collective over its group.
using StageJob = std::function<std::optional<std::string>(std::int64_t number)>;

/// Does a job for each number and keeps the results in the checkpoints. A job that throws fails alone. Collective.
StageResult run_stage(std::span<const std::int64_t> numbers, const StageJob& job, ResultCheckpoints& checkpoints,
                      const Groups& groups, const RunControl& control, Log& log);

/// Those of `numbers` that belong to the shard and are not among the ascending `done`.
std::vector<std::int64_t> pending_realizations(std::vector<std::int64_t> numbers, const std::vector<std::int64_t>& done,
                                               const RunOptions& options);

}  // namespace cyclothem
