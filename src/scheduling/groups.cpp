#include "scheduling/groups.hpp"

#include <algorithm>
#include <exception>

#include "parallel/shared_progress.hpp"

namespace cyclothem {

bool run_round_robin(std::span<const std::int64_t> numbers, const GroupTask& work, const Groups& groups,
                     const RunControl& control, Log& log) {
  const Stopwatch clock;
  SharedProgress progress(groups.all);
  std::int64_t done = 0;
  const auto counted_here = [&] { return groups.members.is_root() ? done : 0; };
  const auto show = [&](bool last) { log.progress({progress.total(), std::ssize(numbers), clock.seconds(), last}); };
  bool stopped = false;
  std::exception_ptr failure;
  const auto attempt = [&](const std::function<void()>& action) {
    try {
      action();
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
    }
  };

  attempt([&] {
    Stopwatch since_commit;
    double longest = 0;
    for (std::size_t n = groups.own; n < numbers.size(); n += groups.count) {
      // A run takes its first step whatever the time, or a short limit would never let a study advance.
      const bool must_stop =
          done > 0 || control.made_progress()
              ? control.ends_within(longest + work.seconds_to_finalize()) || progress.stop_requested()
              : control.interrupted();
      stopped = groups.members.any(must_stop);
      const Stopwatch one;
      stopped = stopped || !work.step(numbers[n]);
      if (stopped) break;
      ++done;
      longest = std::max(longest, one.seconds());
      if (groups.members.any(since_commit.seconds() + longest > control.checkpoint_seconds)) {
        work.commit();
        since_commit.restart();
      }
      progress.update(counted_here(), false);
      show(false);
    }
  });
  attempt(work.commit);
  progress.finish(counted_here(), stopped || failure, [&] { show(false); });
  show(true);
  groups.all.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
  return groups.all.any(stopped);
}

}  // namespace cyclothem
