#include "models/hierarchy/from_wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "models/hierarchy/fit_top.hpp"
#include "models/hierarchy/unit_logs.hpp"

namespace cyclothem {
namespace {

/// From the wells that show the top within a few cells. The lengths are a guess: half of the grid. `inherited`
/// is the variance that it takes from the next top.
void take_top(UnitSpec& unit, double inherited, const std::vector<BoundedValue>& bounds, const Frame& frame,
              const Location& where) {
  const Grid& grid = frame.grid();
  TopSpec& top = unit.top;
  if (top.is_auto) {
    if (bounds.empty())
      throw InputError(where, fmt::format("the top of {} is auto, but no well bears on it", quote(unit.name)));
    top.mean = guess_top_level(bounds);
    return;
  }
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const BoundedValue& value : bounds) {
    if (value.bounds.upper - value.bounds.lower > 5 * grid.spacing[2]) continue;
    ++count;
    const double level = (value.bounds.lower + value.bounds.upper) / 2 - top.follow * ground_level(frame, value.column);
    sum += level;
    squares += square(level);
  }
  const auto settle = [&](double& value, double from_wells) {
    if (!std::isnan(value)) return;
    if (count == 0)
      throw InputError(where,
                       fmt::format("the top of {} has values that are auto, but no well shows it", quote(unit.name)));
    value = round_to_digits(from_wells, 7);
  };
  settle(top.mean, sum / count);
  for (StructureSpec& one : top.covariance) {
    const double spread = std::max((squares - sum * sum / count) / std::max(count - 1, 1.0) - inherited, 0.0);
    settle(one.variance, (spread + square(grid.spacing[2])) / static_cast<double>(top.covariance.size()));
    for (int axis = 0; axis < 2; ++axis)
      settle(one.lengths[axis],
             std::max(grid.length(0), grid.length(1)) / 2 / (one.lengths_are_ranges ? 1 : one.lateral.range()));
  }
}

}  // namespace

void take_from_wells(HierarchySpec& spec, const Setting& setting) {
  const UnitLogs logs(spec, setting);
  double variance = 0;
  for (Index n = std::ssize(spec.units) - 2; n >= 0; --n) {
    variance *= square(spec.units[n].top.conform);
    take_top(spec.units[n], variance, logs.bounds_on_top(n), setting.frame, spec.where);
    variance += spec.units[n].top.own_variance();
  }
  for (std::size_t n = 0; n < spec.units.size(); ++n) {
    const Setting own = logs.likely_setting_of(n);
    logs.within(n, [&] { spec.units[n].model->estimate(own); });
  }
}

}  // namespace cyclothem
