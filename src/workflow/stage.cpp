#include "workflow/stage.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "parallel/tally.hpp"

namespace cyclothem {

StageResult run_stage(std::span<const std::int64_t> numbers, const StageJob& job, Ledger& ledger, const Groups& groups,
                      const Pace& pace, Log& log) {
  const Stopwatch clock;
  const bool keeps = groups.members.is_root();
  Tally tally(groups.all);
  StageResult result;
  const auto tried = [&] { return keeps ? result.made + result.failed : 0; };
  const auto show = [&](bool last) { log.progress({tally.total(), std::ssize(numbers), clock.seconds(), last}); };
  const auto attempt = [&](std::int64_t number) {
    try {
      const std::optional<std::string> bytes = job(number);
      if (bytes && keeps) ledger.add(number, *bytes);
      result.made += bytes ? 1 : 0;
      result.stopped = !bytes;
    } catch (const std::exception& error) {
      if (result.failed++ == 0) result.first_failure = fmt::format("realization {}: {}", number, error.what());
    }
  };
  std::exception_ptr failure;
  try {
    Stopwatch age;
    double longest = 0;
    for (std::size_t n = groups.own; n < numbers.size() && !result.stopped; n += groups.count) {
      result.stopped = groups.members.any(
          longest > 0 || pace.has_advanced ? pace.ends_within(longest) || tally.stop_requested() : pace.interrupted());
      const Stopwatch one;
      if (!result.stopped) attempt(numbers[n]);
      longest = std::max(longest, one.seconds());
      if (groups.members.any(age.seconds() + longest > pace.checkpoint_seconds)) {
        groups.members.together([&] { ledger.commit(); });
        age.restart();
      }
      tally.update(tried(), false);
      show(false);
    }
    ledger.commit();
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  tally.finish(tried(), result.stopped || failure, [&] { show(false); });
  show(true);
  groups.all.together([&] {
    if (failure) std::rethrow_exception(failure);
  });

  std::array<std::int64_t, 2> counts = {keeps ? result.made : 0, keeps ? result.failed : 0};
  groups.all.sum(counts);
  const auto speaker = static_cast<int>(groups.all.min(result.failed > 0 ? groups.all.rank() : groups.all.size() - 1));
  groups.all.broadcast(result.first_failure, speaker);
  return {counts[0], counts[1], result.first_failure, groups.all.any(result.stopped)};
}

std::vector<std::int64_t> still_to_do(std::vector<std::int64_t> numbers, const RunOptions& options,
                                      const Communicator& ranks, const std::function<std::set<std::int64_t>()>& done) {
  ranks.on_root([&] {
    const std::set<std::int64_t> found = done();
    std::erase_if(numbers, [&](std::int64_t number) {
      return number % options.shards != options.shard || found.contains(number);
    });
  });
  ranks.broadcast(numbers);
  return numbers;
}

}  // namespace cyclothem
