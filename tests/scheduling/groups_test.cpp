#include "scheduling/groups.hpp"

#include <gmock/gmock.h>

#include <numeric>
#include <stdexcept>
#include <vector>

namespace cyclothem {
namespace {

/// Each rank is a group, and has four of the numbers.
struct ParallelRoundRobin : testing::Test {
  ParallelRoundRobin() { std::iota(numbers.begin(), numbers.end(), 0); }

  bool take() { return run_round_robin(numbers, work, Groups(world, 1), control, log); }

  [[nodiscard]] std::vector<std::int64_t> own(Index count) const {
    std::vector<std::int64_t> first(count);
    for (Index n = 0; n < count; ++n) first[n] = world.rank() + n * world.size();
    return first;
  }

  const Communicator world{MPI_COMM_WORLD};
  std::vector<std::int64_t> numbers = std::vector<std::int64_t>(Index{4} * world.size());
  std::vector<std::int64_t> done;
  std::vector<std::int64_t> committed;
  std::function<bool()> goes_through = [] { return true; };
  GroupTask work{[this](std::int64_t number) {
                   if (!goes_through()) return false;
                   done.push_back(number);
                   return true;
                 },
                 [this] { committed = done; }};
  RunControl control{.checkpoint_seconds = infinity};
  Log log;
};

TEST_F(ParallelRoundRobin, CommitsAsOftenAsAsked) {
  goes_through = [&] { return committed.empty(); };
  EXPECT_FALSE(take());
  EXPECT_EQ(committed, own(4));

  done = committed = {};
  control.checkpoint_seconds = -1;
  goes_through = [&] { return committed == done; };
  EXPECT_FALSE(take());
  EXPECT_EQ(committed, own(4));
}

TEST_F(ParallelRoundRobin, TakesOneStepPastTheLimitUnlessTheRunHasAdvanced) {
  control.most_seconds = 1e6;
  work.seconds_to_finalize = [] { return 2e6; };
  EXPECT_TRUE(take());
  EXPECT_EQ(committed, own(1));

  done.clear();
  control.note_progress();
  EXPECT_TRUE(take());
  EXPECT_EQ(committed, own(0));
}

TEST_F(ParallelRoundRobin, AnInterruptedStepStopsTheRunAndKeepsTheEarlierOnes) {
  goes_through = [&] { return !world.is_root() || done.size() < 2; };
  EXPECT_TRUE(take());
  EXPECT_EQ(committed, world.is_root() ? own(2) : done);
}

TEST_F(ParallelRoundRobin, AFailureReachesAllRanksAfterTheyCommit) {
  goes_through = [&] {
    if (world.is_root() && done.size() == 2) throw std::runtime_error("out of chalk");
    return true;
  };
  EXPECT_THAT([&] { take(); }, testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("out of chalk")));
  EXPECT_EQ(committed, world.is_root() ? own(2) : done);
}

}  // namespace
}  // namespace cyclothem
