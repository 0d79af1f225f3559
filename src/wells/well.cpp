#include "wells/well.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {

void Wells::turn_onto(const Grid& grid) {
  const auto turn = [&](Segment& segment) {
    segment.top = grid.to_grid(segment.top);
    segment.base = grid.to_grid(segment.base);
  };
  for (Well& well : wells) {
    std::ranges::for_each(well.segments, turn);
    std::ranges::for_each(well.samples, turn);
    if (well.open_bed) turn(*well.open_bed);
    if (well.collar) well.collar = grid.to_grid(*well.collar);
  }
}

bool Wells::forget_soft_rows() {
  bool logged = false;
  const auto forget = [&](Segment& segment) {
    if (segment.label.is_soft()) segment.label = {};
    logged |= segment.label.logged();
  };
  for (Well& well : wells) {
    std::ranges::for_each(well.segments, forget);
    std::ranges::for_each(well.samples, forget);
    if (well.open_bed) forget(*well.open_bed);
    if (well.open_bed && !well.open_bed->label.logged()) well.open_bed.reset();
  }
  soft.clear();
  return logged;
}

Index Wells::count_logs() const { return std::ranges::count_if(wells, &Well::has_log); }

std::pair<Point, Point> Wells::logged_extent() const {
  Point least{infinity, infinity, infinity};
  Point most{-infinity, -infinity, -infinity};
  const auto add = [&](const Segment& segment) {
    for (int axis = 0; axis < 3 && segment.label.logged(); ++axis) {
      least[axis] = std::min({least[axis], segment.top[axis], segment.base[axis]});
      most[axis] = std::max({most[axis], segment.top[axis], segment.base[axis]});
    }
  };
  for (const Well& well : wells) {
    std::ranges::for_each(well.segments.empty() ? well.samples : well.segments, add);
    if (!well.open_bed) continue;
    Segment bed = *well.open_bed;  // A grid around the logs needs room for its cell: a twentieth of the log above it.
    if (!well.segments.empty()) bed.base[2] -= std::abs(well.segments.front().top[2] - bed.top[2]) / 20;
    add(bed);
  }
  if (least[0] > most[0]) throw InputError({files.front()}, "no row has both a facies and a thickness");
  return {least, most};
}

}  // namespace cyclothem
