#include "store/lease.hpp"

#include <atomic>
#include <chrono>
#include <thread>

#include "parallel/machine.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

void age(const fs::path& file, double seconds) {
  fs::last_write_time(file, fs::file_time_type::clock::now() - std::chrono::seconds(static_cast<int>(seconds)));
}

const std::string lease_of_another_node = "0123456789abcdef-1-1_0123456789abcdef.lease";

TEST(ParallelFolderLock, LetsOneHolderInAtATime) {
  const Communicator world(MPI_COMM_WORLD);
  const Scratch scratch;
  std::string folder = scratch.path().string();
  world.broadcast(folder);
  const fs::path counter = fs::path(folder) / "counter";
  const auto count = [&] {
    for (int n = 0; n < 20; ++n) {
      const FolderLock lock(fs::path(folder) / "locks/write");
      const std::string before = read_file(counter);
      std::this_thread::yield();
      write_file(counter, before + "x");
    }
  };
  world.together([&] {
    const std::array<std::jthread, 3> threads = {std::jthread(count), std::jthread(count), std::jthread(count)};
  });
  EXPECT_EQ(std::ssize(read_file(counter)), 60 * world.size());
  EXPECT_TRUE(fs::is_empty(fs::path(folder) / "locks"));
  static_cast<void>(world.any(false));
}

TEST(FolderLock, WaitsForAHolderOnAnotherNodeUntilItsLeaseExpires) {
  const Scratch folder;
  const fs::path holder = write_file(folder / "write" / lease_of_another_node, "");
  age(holder, lease_seconds / 2);
  std::atomic<bool> taken = false;
  std::jthread contender([&] {
    const FolderLock lock(folder / "write");
    taken = true;
  });
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  EXPECT_FALSE(taken);
  age(holder, lease_seconds + 5);
  contender.join();
  EXPECT_TRUE(taken);
}

TEST(FolderLock, AHolderThatStoodStillLearnsThatItHasLostTheLock) {
  const Scratch folder;
  auto first = std::make_unique<FolderLock>(folder / "write");
  first->confirm();
  age(fs::directory_iterator(folder / "write")->path(), lease_seconds + 5);
  const FolderLock second(folder / "write");
  EXPECT_THROW(first->confirm(), std::runtime_error);
  first.reset();
  EXPECT_NO_THROW(second.confirm());
}

TEST(Lease, OfAProcessThatEndedOnThisNodeIsVoidAtOnce) {
  const Scratch folder;
  const Lease own(folder.path());
  EXPECT_FALSE(own.has_rivals_in(folder.path()));
  // This process' id with another time of start, as when the id has been given out again.
  const fs::path dead = write_file(folder / (process_identity() + "0_0123456789abcdef.lease"), "");
  EXPECT_FALSE(own.has_rivals_in(folder.path()));
  EXPECT_FALSE(fs::exists(dead));
  const Lease alive(folder.path());
  EXPECT_TRUE(own.has_rivals_in(folder.path()));
}

TEST(Lease, IsRenewedWhileItsHolderDoesOtherThings) {
  const Scratch folder;
  const Lease own(folder.path());
  age(folder / own.name(), 1000);
  const auto aged = fs::last_write_time(folder / own.name());
  for (int n = 0; n < 10 * lease_seconds && fs::last_write_time(folder / own.name()) == aged; ++n)
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  EXPECT_GT(fs::last_write_time(folder / own.name()), aged);
}

}  // namespace
}  // namespace cyclothem
