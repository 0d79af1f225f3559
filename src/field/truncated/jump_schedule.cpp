#include "field/truncated/jump_schedule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cyclothem {

void JumpSchedule::add(Index bed, BedJump jump, ParticleFilter& filter, const RandomStream& stream,
                       WhitenedValues& state) {
  Bed& own = beds_[bed];
  own.sum_of_doubts += jump.warm_up(filter, stream, state);
  ++own.doubts;
  own.jumps.push_back(std::make_shared<const BedJump>(std::move(jump)));
}

void JumpSchedule::sweep(ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state) {
  for (auto& [first, bed] : beds_) {
    const double uniform = stream.uniform(first) / bed.chance;
    if (uniform >= 1) continue;
    const auto chosen = static_cast<std::size_t>(uniform * static_cast<double>(bed.jumps.size()));
    bed.sum_of_doubts += bed.jumps[chosen]->jump(filter, stream.child(first), state);
    ++bed.doubts;
  }
}

// The error of a bed's probability has a variance of about its doubt over its number of jumps. For a given time, the
// sum of those is least with numbers that go as the root of the doubts (Neyman's allocation).
void JumpSchedule::retune() {
  constexpr double least_chance = 0.125;         // With half of it, up to twice as many beds were misjudged.
  constexpr double doubt_for_every_sweep = 0.3;  // A third of it costs a tenth more time, and gains little.
  for (auto& [first, bed] : beds_)
    bed.chance = std::clamp(std::sqrt(bed.sum_of_doubts / bed.doubts / doubt_for_every_sweep), least_chance, 1.0);
}

double JumpSchedule::cost() const {
  double cost = 0;
  for (const auto& [first, bed] : beds_) cost += bed.chance * bed.jumps.front()->cost();
  return cost;
}

}  // namespace cyclothem
