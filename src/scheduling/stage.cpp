#include "scheduling/stage.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <exception>

namespace cyclothem {

StageResult run_stage(std::span<const std::int64_t> numbers, const StageJob& job, ResultCheckpoints& checkpoints,
                      const Groups& groups, const RunControl& control, Log& log) {
  const bool keeps = groups.members.is_root();
  StageResult result;
  const auto attempt = [&](std::int64_t number) {
    try {
      const std::optional<std::string> bytes = job(number);
      if (!bytes) return false;
      if (keeps) checkpoints.add(number, *bytes);
      ++result.made;
    } catch (const std::exception& error) {
      if (result.failed++ == 0) result.first_failure = fmt::format("realization {}: {}", number, error.what());
    }
    return true;
  };
  const auto commit = [&] { groups.members.together([&] { checkpoints.commit(); }); };
  const bool stopped = run_round_robin(numbers, {attempt, commit}, groups, control, log);

  std::array<std::int64_t, 2> counts = {keeps ? result.made : 0, keeps ? result.failed : 0};
  groups.all.sum(counts);
  if (counts[0] > 0) control.note_progress();
  const auto speaker = static_cast<int>(groups.all.min(result.failed > 0 ? groups.all.rank() : groups.all.size() - 1));
  groups.all.broadcast(result.first_failure, speaker);
  return {counts[0], counts[1], result.first_failure, stopped};
}

std::vector<std::int64_t> pending_realizations(std::vector<std::int64_t> numbers, const std::vector<std::int64_t>& done,
                                               const RunOptions& options) {
  std::erase_if(numbers, [&](std::int64_t number) {
    return number % options.shards != options.shard || std::ranges::binary_search(done, number);
  });
  return numbers;
}

}  // namespace cyclothem
