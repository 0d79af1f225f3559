#pragma once

#include <vector>

#include "core/matrix.hpp"
#include "inference/pair_counts.hpp"

namespace cyclothem {

/// The probabilities of the facies of two neighbouring cells along one axis, [here, one cell on].
struct UnitLag {
  int axis = 0;
  Matrix<double> joint;
};

/// Those of the axes on which the data have enough neighbours. They are given one margin, which a joint law needs
/// and counts only nearly have, and are smoothed so that no pair is impossible.
std::vector<UnitLag> unit_lags(const PairCounts& observed, const Grid& grid);

/// The law of greatest entropy with these margins on a cell and its two neighbours along each axis, by Deming and
/// Stephan's iteration. A pattern's number has one digit for each cell, in base `facies`: the lowest for the centre,
/// then for each axis the cell before and the cell after.
std::vector<double> maximum_entropy_pattern(const std::vector<UnitLag>& lags);

}  // namespace cyclothem
