#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "core/random.hpp"

namespace cyclothem {

/// One surface in the history of a deposit.
struct Event {
  double mean = 0;
  bool erodes = false;
};

/// A deposit for each mean. Before each but the first, erosive events at the same mean recur with this chance.
std::vector<Event> draw_events(std::span<const double> means, double erosion, const RandomStream& stream);

/// Even chances between two elevations, ascending.
std::vector<double> draw_means(Index count, double lowest, double highest, const RandomStream& stream);

/// The rules of deposition and erosion (Schorpp et al., Eqs. 3 and 4): from the events' elevations [event, column] to
/// the depositional surfaces that are left [surface, column].
Matrix<float> stack_events(std::span<const Event> events, const Matrix<float>& elevations);

}  // namespace cyclothem
