#include "models/surfaces/events.hpp"

#include <algorithm>
#include <cmath>

#include "core/random_sequence.hpp"

namespace cyclothem {

std::vector<Event> draw_events(std::span<const double> means, double erosion, const RandomStream& stream) {
  std::vector<Event> events;
  RandomSequence random(stream);
  for (Index n = 0; n < std::ssize(means); ++n) {
    const double rank = rank_among(n, std::ssize(means));
    while (!events.empty() && random.uniform() < erosion) events.push_back({means[n], true, rank});
    events.push_back({means[n], false, rank});
  }
  return events;
}

std::vector<double> draw_means(Index count, double lowest, double highest, const RandomStream& stream) {
  std::vector<double> means(count);
  for (Index n = 0; n < count; ++n) means[n] = std::lerp(lowest, highest, stream.uniform(n));
  std::ranges::sort(means);
  return means;
}

// Forward, each deposit is raised to the ground of its time. Backward, it is cut by all later erosion.
Matrix<float> stack_events(std::span<const Event> events, const Matrix<float>& elevations) {
  const auto lower = [](float a, float b) { return std::min(a, b); };
  const auto higher = [](float a, float b) { return std::max(a, b); };
  Matrix<float> surfaces(std::ranges::count(events, false, &Event::erodes), elevations.columns());
  std::vector<float> ground(elevations.columns(), -std::numeric_limits<float>::infinity());
  Index surface = 0;
  for (Index e = 0; e < std::ssize(events); ++e) {
    if (events[e].erodes) {
      std::ranges::transform(ground, elevations.row(e), ground.begin(), lower);
    } else {
      std::ranges::transform(ground, elevations.row(e), ground.begin(), higher);
      std::ranges::copy(ground, surfaces.row(surface++).begin());
    }
  }
  std::vector<float> cut(elevations.columns(), std::numeric_limits<float>::infinity());
  for (Index e = std::ssize(events) - 1; e >= 0; --e) {
    const std::span<float> changed = events[e].erodes ? std::span(cut) : surfaces.row(--surface);
    std::ranges::transform(changed, events[e].erodes ? elevations.row(e) : std::span<const float>(cut), changed.begin(),
                           lower);
  }
  return surfaces;
}

}  // namespace cyclothem
