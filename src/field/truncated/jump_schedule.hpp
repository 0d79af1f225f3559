#pragma once

#include <map>
#include <memory>
#include <vector>

#include "field/truncated/bed_jump.hpp"

namespace cyclothem {

/// The jumps of all thin beds, and how often each bed makes one. Copies share the jumps.
///
/// A bed's odds can change a thousandfold as the other wells move, so none is ever taken for certain. One that has
/// seldom been in doubt only jumps less often.
class JumpSchedule {
 public:
  /// Warms up a further jump for the bed that begins at this cell. Those of one bed differ in their guides.
  void add(Index bed, BedJump jump, ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state);

  /// Lets each bed jump by its chance, and notes the doubts. The chances stay as they are, so the posterior does too.
  void sweep(ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state);
  /// Sets the chances from all doubts so far.
  void retune();

  [[nodiscard]] bool empty() const { return beds_.empty(); }
  /// The mean time of a sweep, in the unit of BedJump::cost.
  [[nodiscard]] double cost() const;

 private:
  struct Bed {
    std::vector<std::shared_ptr<const BedJump>> jumps;
    double sum_of_doubts = 0;
    int doubts = 0;
    double chance = 1;
  };

  std::map<Index, Bed> beds_;
};

}  // namespace cyclothem
