#pragma once

#include <algorithm>
#include <concepts>
#include <numeric>
#include <vector>

namespace cyclothem {

/// Union-find over members numbered from 0. The lowest member of a set is its root.
template <std::signed_integral Member>
class DisjointSets {
 public:
  explicit DisjointSets(Member count = 0) : parents_(count) { std::iota(parents_.begin(), parents_.end(), Member{0}); }

  /// A new member, in a set of its own.
  Member add() { return parents_.emplace_back(static_cast<Member>(parents_.size())); }

  void join(Member a, Member b) {
    const Member first = root(a);
    const Member second = root(b);
    parents_[std::max(first, second)] = std::min(first, second);
  }

  Member root(Member member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  /// Numbers the sets from 0, and gives each member its set's number. `count` receives how many there are.
  std::vector<Member> numbered(Member& count) {
    std::vector<Member> numbers(parents_.size());
    count = 0;
    for (Member n = 0; n < std::ssize(numbers); ++n) numbers[n] = root(n) == n ? count++ : numbers[root(n)];
    return numbers;
  }

 private:
  std::vector<Member> parents_;
};

}  // namespace cyclothem
