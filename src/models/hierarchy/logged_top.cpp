#include "models/hierarchy/logged_top.hpp"

#include <algorithm>

#include "core/quantile.hpp"
#include "core/text.hpp"

namespace cyclothem {

std::vector<double> contact_levels(std::span<const BoundedValue> bounds, const Frame& frame, double follow) {
  std::vector<double> levels;
  for (const BoundedValue& value : bounds) {
    if (is_contact(value.bounds))
      levels.push_back((value.bounds.lower + value.bounds.upper) / 2 - follow * ground_level(frame, value.column));
  }
  return levels;
}

std::vector<BoundedValue> without_pits(const std::vector<BoundedValue>& bounds, const Frame& frame) {
  constexpr std::size_t telling_contacts = 20;  // Fewer hardly have a P10.
  constexpr double most_pits = 0.05;            // Of the columns. More are the site's own relief.
  constexpr double fence = 6;  // Times the fall from the median to the P10, which a log-normal depth seldom passes.
  const auto fall = [&](double follow) {
    const std::vector<double> levels = contact_levels(bounds, frame, follow);
    return quantile_of(levels, 0.5) - quantile_of(levels, 0.1) + frame.grid().spacing[2];
  };
  if (contact_levels(bounds, frame, 0).size() < telling_contacts) return bounds;
  const double follow = fall(1) < fall(0) ? 1 : 0;
  const double lowest = quantile_of(contact_levels(bounds, frame, follow), 0.5) - fence * fall(follow);
  std::vector<BoundedValue> ordinary = bounds;
  const std::size_t pits = std::erase_if(ordinary, [&](const BoundedValue& value) {
    return value.bounds.upper - follow * ground_level(frame, value.column) < lowest;
  });
  return static_cast<double>(pits) <= most_pits * static_cast<double>(bounds.size()) ? ordinary : bounds;
}

double end_of_tail(const TopSpec& top, double deviation, std::span<const BoundedValue> bounds, const Frame& frame) {
  constexpr double beyond_logs = 1.5;  // The deepest of some logs is seldom the deepest of the site.
  constexpr double rarest = -5;        // Deviations, which a few cells of a large ensemble reach.
  double deepest = deviation;
  for (const BoundedValue& value : bounds)
    deepest = std::max(deepest, top.datum(ground_level(frame, value.column)) - value.bounds.upper);
  const double tail = round_to_digits(beyond_logs * deepest, 2);
  return top.unskewed(-tail) > rarest * deviation ? tail : 0;
}

double depth_of_pits(const TopSpec& top, double deviation, std::span<const BoundedValue> bounds, const Frame& frame) {
  // Never less than the skew alone would give, so that a set with a smaller deviation still reaches the logs with ease.
  const double least = top.level_of(TopSpec::pit_rim * deviation, 0) - top.level_of(TopSpec::pit_floor * deviation, 0);
  double depth = 0;
  for (const BoundedValue& value : bounds)
    depth = std::max(
        depth, top.level_of(TopSpec::pit_rim * deviation, ground_level(frame, value.column)) - value.bounds.upper);
  return depth > 0 ? round_to_digits(std::max(depth, least), 3) : 0;
}

}  // namespace cyclothem
