#include <random>
#include <set>

#include "end_to_end/program.hpp"
#include "store/inventory.hpp"
#include "store/stored_file.hpp"

namespace cyclothem {
namespace {

struct Interrupted : Program {
  Interrupted() { write_file(folder / "study.yaml", replaced(cyclic_study, "[130, 50, 12]", "[130, 50, 60]")); }

  [[nodiscard]] std::vector<std::int64_t> durable() const {
    const std::optional<Manifest> manifest = find_manifest({folder / "out"});
    if (!manifest) return {};
    // A run puts the ensemble in place before it removes the parts.
    std::vector<fs::path> files = list_parts({folder / "out"});
    files.push_back(folder / "out/ensemble.h5");
    std::set<std::int64_t> numbers;
    for (const fs::path& path : files) {
      if (!fs::exists(path)) continue;
      try {
        const StoredFile file(path, manifest->variables, manifest->identity());
        for (std::size_t n = 0; n < file.numbers().size(); ++n) EXPECT_TRUE(file.intact(n)) << path;
        numbers.insert(file.numbers().begin(), file.numbers().end());
      } catch (const h5::Error& error) {
        EXPECT_FALSE(fs::exists(path)) << error.what();
      }
    }
    return {numbers.begin(), numbers.end()};
  }

  void wait_for_work(std::size_t before = 0) const {
    for (int waited = 0; durable().size() <= before; ++waited, pause(0.02))
      ASSERT_LT(waited, 6000) << "nothing became durable";
  }

  /// Finishes the folder, and holds it against a run that nothing disturbed.
  void expect_as_if_unbroken() {
    const std::string count = std::to_string(durable().back() + 2);
    call({"run", "study.yaml", "--realizations", count}, 0, 2);
    call({"run", "study.yaml", "--realizations", count, "--output", "unbroken"}, 0, 2);
    EXPECT_TRUE(stored(folder / "out") == stored(folder / "unbroken"));
  }

  const Words endless = {"run", "study.yaml", "--realizations", "1000000", "--checkpoint", "0.05"};
};

// Each run asks for a few more realizations than the last, so the kills land in every phase: the start, the writing of
// inputs and parts, and the gathering of the ensemble.
TEST_F(Interrupted, FiftyKillsAtRandomInstantsLoseNothingDurable) {
  std::mt19937 random(3);
  const auto words = [](std::size_t count, int each) {
    return Words{"run",          "study.yaml", "--realizations",          std::to_string(count),
                 "--checkpoint", "0.02",       "--ranks-per-realization", std::to_string(each)};
  };
  std::array<double, 4> duration{};
  for (int ranks = 1; ranks <= 3; ++ranks) {
    const auto start = std::chrono::steady_clock::now();
    call(words(12, 1), 0, ranks);
    duration[ranks] = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    fs::remove_all(folder / "out");
  }
  std::vector<std::int64_t> kept;
  int caught_in_parts = 0;
  for (int kill = 0; kill < 50; ++kill) {
    const int ranks = 1 + kill % 3;
    Process run(folder.path(), words(kept.size() + 12, kill % 2 == 0 ? 1 : ranks), ranks);
    pause(duration[ranks] * std::uniform_real_distribution(0.3, 1.1)(random));
    const std::vector<std::int64_t> seen_alive = durable();
    run.kill_all();
    const std::vector<std::int64_t> now = durable();
    ASSERT_TRUE(std::ranges::includes(now, kept) && std::ranges::includes(now, seen_alive)) << "kill " << kill;
    caught_in_parts += list_parts({folder / "out"}).empty() ? 0 : 1;
    kept = now;
  }
  ASSERT_GT(caught_in_parts, 0);
  expect_as_if_unbroken();
}

TEST_F(Interrupted, SignalsAndTimeLimitsStopWithStatus75AndAWholeEnsemble) {
  for (const auto& [number, ranks] : {std::pair(SIGUSR1, 2), std::pair(SIGTERM, 1), std::pair(SIGINT, 1)}) {
    const std::size_t before = durable().size();
    Process run(folder.path(), endless, ranks);
    wait_for_work(before);
    run.signal(number);
    EXPECT_EQ(run.wait().status, 75);
    EXPECT_EQ(stored<std::int64_t>(folder / "out", "realization"), durable());
  }
  const std::size_t before = durable().size();
  call({"run", "study.yaml", "--realizations", "1000000", "--max-time", "00:00:01"}, 75, 3);
  EXPECT_GT(stored<std::int64_t>(folder / "out", "realization").size(), before);
  expect_as_if_unbroken();
}

TEST_F(Interrupted, RunsThatOverlapShareAFolder) {
  const Words all = {"run", "study.yaml", "--realizations", "40", "--checkpoint", "0.02"};
  Words half = all;
  half.insert(half.end(), {"--shard", "1/2"});
  std::array<Process, 3> runs = {Process(folder.path(), all), Process(folder.path(), all),
                                 Process(folder.path(), half)};
  for (Process& run : runs) EXPECT_EQ(run.wait().status, 0);
  EXPECT_EQ(stored<std::int64_t>(folder / "out", "realization").size(), 40U);
  expect_as_if_unbroken();
}

// A limit on file size fails writes as a full disk or a quota does: first in a part, then in the ensemble.
TEST_F(Interrupted, AFailedWriteIsExplainedAndCostsNothingDurable) {
  call({"run", "study.yaml"});
  for (const char* checkpoint : {"100", "0"}) {
    const std::size_t before = durable().size();
    const Outcome outcome =
        Process(folder.path(), {"run", "study.yaml", "--realizations", "30", "--checkpoint", checkpoint}, 1, 400'000)
            .wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("cannot write"), HasSubstr("File too large"), HasSubstr("are safe")));
    EXPECT_GE(durable().size(), before);
    EXPECT_EQ(stored<std::int64_t>(folder / "out", "realization").size(), 5U);
  }
  EXPECT_EQ(durable().size(), 30U);
  expect_as_if_unbroken();
}

}  // namespace
}  // namespace cyclothem
