// Files that all ranks write together must be what one rank would write.
#include <fmt/format.h>

#include <numeric>

#include "store/hook_table.hpp"
#include "store/joint_records.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

struct ParallelJointFile : testing::Test {
  ParallelJointFile() {
    std::string name = scratch.path().string();
    world.broadcast(name);
    folder = name;
  }
  ~ParallelJointFile() override { static_cast<void>(world.any(false)); }

  const Communicator world{MPI_COMM_WORLD};
  const Scratch scratch;
  fs::path folder;
};

TEST_F(ParallelJointFile, RecordsAreSharedInBatches) {
  constexpr Index wide = 40'000;  // Three records to a batch, and a last batch of two.
  constexpr Index count = 11;
  const RecordLayout layout{{RecordLayout::Axis::counted("realization", count)},
                            {RecordLayout::Axis::counted("particle", wide), {"axis", {}, {"x", "y"}}},
                            {{"", "time", "", {"particle"}, {0, wide}}, {"", "mean", "", {"axis"}, {wide, 2}}}};
  Index asked = 0;
  const auto record = [&](Index position, std::span<double> values) {
    ++asked;
    std::iota(values.begin(), values.end(), 1e5 * static_cast<double>(position));
  };
  write_records_jointly(folder / "joint.h5", layout, {{"flow", "steady"}}, record, world);
  EXPECT_EQ(asked<count, world.size()> 1);
  write_records(scratch / "alone.h5", layout, {}, record);
  for (const char* name : {"time", "mean", "realization"})
    EXPECT_TRUE(stored<double>(folder, name, "joint.h5") == stored<double>(scratch.path(), name, "alone.h5")) << name;
  EXPECT_EQ(RecordReader(folder / "joint.h5").text("flow"), "steady");
}

TEST_F(ParallelJointFile, AHookTableHasEachRowOnceAndTheKeysInOrder) {
  // Rows of many lengths, so that the ranks' shares of the file begin at all kinds of places in a line.
  for (std::int64_t count = 0; count < 14; ++count) {
    std::vector<std::int64_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    const auto row_of = [](std::int64_t n) { return fmt::format(R"({{"{}":{}}})", n < 4 ? "z" : "a", n * n); };
    write_hook_table(folder, "own", "f1", numbers, row_of, world);
    const ResultIndex index = index_hook_table(folder, "own", "f1", world);
    EXPECT_EQ(index.numbers(), numbers);
    for (const std::int64_t number : numbers) EXPECT_EQ(index.read(number), row_of(number));
    if (count == 6) {
      EXPECT_EQ(read_file(folder / "own.csv"), "realization,z,a\n0,0,\n1,1,\n2,4,\n3,9,\n4,,16\n5,,25\n");
    }
    EXPECT_THAT(index_hook_table(folder, "own", "f2", world).numbers(), IsEmpty());
  }
}

}  // namespace
}  // namespace cyclothem
