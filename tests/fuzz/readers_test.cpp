#include <algorithm>
#include <random>

#include "fuzz/study_readers.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

std::vector<std::string> corpus(const char* folder) {
  const fs::directory_iterator entries(fs::path(CYCLOTHEM_SOURCE_DIR) / "tests/fuzz" / folder);
  std::vector<fs::path> paths(begin(entries), end(entries));
  std::ranges::sort(paths);
  std::vector<std::string> files(paths.size());
  std::ranges::transform(paths, files.begin(), read_file);
  return files;
}

FuzzedReaders all_readers() {
  FuzzedReaders readers = file_readers();
  readers.merge(study_readers());
  return readers;
}

/// Gives the bytes to every reader, and returns how many took them.
Index feed_readers(const std::string& bytes) {
  static const FuzzedReaders readers = all_readers();
  return std::ranges::count_if(readers, [&](const auto& reader) { return is_taken(reader.second, bytes); });
}

TEST(Readers, EachHasASeedFile) {
  const std::vector<std::string> seeds = corpus("seeds");
  for (const auto& reader : all_readers())
    EXPECT_TRUE(std::ranges::any_of(seeds, [&](auto& seed) { return is_taken(reader.second, seed); })) << reader.first;
}

TEST(Readers, TakeEachSeedFile) {
  for (const std::string& file : corpus("seeds")) EXPECT_GT(feed_readers(file), 0) << file;
}

TEST(Readers, TakeOrRefuseWhatOnceBrokeThem) {
  for (const std::string& file : corpus("findings")) EXPECT_NO_THROW(feed_readers(file)) << file;
}

TEST(Readers, TakeOrRefuseMutatedFiles) {
  const std::vector<std::string> pieces = {"\"", ",",  ";",   "\n", " ",    "-",    "1e15", "0",  "[",
                                           "{",  ": ", "&a ", "*a", "~A\n", "\xff", "auto", "nan"};
  std::mt19937 random(1);
  for (const std::string& seed : corpus("seeds")) {
    for (int trial = 0; trial < 100; ++trial) {
      std::string file = seed;
      for (int change = 0; change <= trial % 4; ++change) {
        const std::size_t at = random() % (file.size() + 1);
        const std::size_t length = random() % 12;
        file.replace(at, length, random() % 3 == 0 ? "" : pieces[random() % pieces.size()]);
      }
      ASSERT_NO_THROW(feed_readers(file)) << file;
    }
  }
}

}  // namespace
}  // namespace cyclothem
