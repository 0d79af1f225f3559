#include "wells/beds.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {

std::vector<LoggedBed> beds_of_well(const Well& well) {
  std::vector<LoggedBed> beds;
  const auto add = [&](const Segment& segment) {
    if (!segment.label.logged()) return;
    // Rows with their own x and y meet at one elevation, though not at one point.
    if (!beds.empty() && beds.back().facies == segment.label.facies && beds.back().soft == segment.label.soft &&
        std::abs(beds.back().base[2] - segment.top[2]) < 1e-6) {
      beds.back().base = segment.base;
    } else {
      beds.push_back({segment.label.facies, segment.top, segment.base, segment.label.soft});
    }
  };
  std::ranges::for_each(well.segments, add);
  if (well.samples.size() == 1) add(well.samples.front());
  if (well.open_bed) add(*well.open_bed);
  return beds;
}

}  // namespace cyclothem
