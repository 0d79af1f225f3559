#include "core/disjoint_sets.hpp"

#include <gtest/gtest.h>

#include <set>

#include "core/random_sequence.hpp"

namespace cyclothem {
namespace {

TEST(DisjointSets, AgreesWithRelabellingEveryMemberAtEachJoin) {
  constexpr int members = 60;
  RandomSequence random{RandomStream(3)};
  DisjointSets<int> sets(members - 1);
  EXPECT_EQ(sets.add(), members - 1);
  std::vector<int> lowest(members);
  std::iota(lowest.begin(), lowest.end(), 0);
  for (int joins = 0; joins < 2 * members; ++joins) {
    const auto a = static_cast<int>(random.below(members));
    const auto b = static_cast<int>(random.below(members));
    sets.join(a, b);
    const int kept = std::min(lowest[a], lowest[b]);
    const int lost = std::max(lowest[a], lowest[b]);
    std::ranges::replace(lowest, lost, kept);

    const std::set<int> roots(lowest.begin(), lowest.end());
    DisjointSets<int> copy = sets;  // Asking shortens the paths, and long ones need testing too.
    int count = 0;
    const std::vector<int> numbers = copy.numbered(count);
    ASSERT_EQ(count, std::ssize(roots));
    for (int n = 0; n < members; ++n) {
      ASSERT_EQ(copy.root(n), lowest[n]);
      ASSERT_EQ(numbers[n], std::distance(roots.begin(), roots.find(lowest[n])));
    }
  }
}

}  // namespace
}  // namespace cyclothem
