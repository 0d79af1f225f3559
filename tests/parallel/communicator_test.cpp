#include "parallel/communicator.hpp"

#include "parallel/shared_progress.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

TEST(ParallelCommunicator, ThrowsOneRanksErrorOnAll) {
  const Communicator world(MPI_COMM_WORLD);
  const auto on_last = [&](auto error) {
    world.together([&] {
      if (world.rank() == world.size() - 1) throw error;
    });
  };
  EXPECT_EQ(refusal([&] { on_last(InputError({"f.csv", 3}, "bad")); }), "f.csv:3: bad");
  EXPECT_THAT([&] { on_last(std::bad_alloc()); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("out of memory")));
}

TEST(ParallelCommunicator, GathersUnevenSharesAndHandsThemBack) {
  const Communicator world(MPI_COMM_WORLD);
  using Pair = std::array<std::int64_t, 2>;
  const auto share_of_rank = [](int rank) { return std::vector(rank == 1 ? 0 : rank + 2, Pair{rank, -rank}); };
  std::vector<Pair> wanted;
  for (int rank = 0; rank < world.size() && world.is_root(); ++rank)
    std::ranges::copy(share_of_rank(rank), std::back_inserter(wanted));
  const std::vector<Pair> own = share_of_rank(world.rank());
  EXPECT_EQ(world.gather(own), wanted);
  EXPECT_EQ(world.scatter(wanted, own.size()), own);
}

TEST(ParallelProgress, CarriesAStopToRanksThatNeverWait) {
  const Communicator world(MPI_COMM_WORLD);
  SharedProgress progress(world);
  const bool stops = world.rank() == world.size() - 1;
  while (!stops && !progress.stop_requested()) progress.update(0, false);
  progress.finish(world.rank() + 1, stops, [] {});
  EXPECT_TRUE(progress.stop_requested());
  EXPECT_EQ(progress.total(), world.size() * (world.size() + 1) / 2);
}

}  // namespace
}  // namespace cyclothem
