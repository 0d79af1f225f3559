#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "core/random.hpp"

namespace cyclothem {

/// A depositional or erosive event in the history of a deposit: one Gaussian surface, about a mean elevation.
struct Event {
  double mean = 0;
  bool erodes = false;
  double rank =
      0;  ///< From 0 for the oldest depositional event to 1 for the youngest. An erosive one has the next one's.
};

/// The place of the n-th of so many, from 0 to 1. A lone one is in the middle.
inline double rank_among(Index n, Index count) {
  return count > 1 ? static_cast<double>(n) / static_cast<double>(count - 1) : 0.5;
}

/// A depositional event for each of the ascending means. Before each but the first, a geometric number of erosive
/// events come at the same mean: each next event is erosive with probability `erosion`, which must be under 1.
std::vector<Event> draw_events(std::span<const double> means, double erosion, const RandomStream& stream);

/// Uniform draws between two elevations, sorted ascending.
std::vector<double> draw_means(Index count, double lowest, double highest, const RandomStream& stream);

/// The erosion–deposition rules (Schorpp et al., Eqs. 3 and 4). A depositional surface S becomes max(S, the surface
/// before it), and an erosive one lowers each earlier surface to min(itself, S). It takes the events' elevations
/// [event, column], oldest first, and returns the depositional surfaces [surface, column], which do not cross.
Matrix<float> stack_events(std::span<const Event> events, const Matrix<float>& elevations);

}  // namespace cyclothem
