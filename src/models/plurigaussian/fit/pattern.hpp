#pragma once

#include <vector>

#include "core/matrix.hpp"
#include "inference/pair_counts.hpp"

namespace cyclothem {

/// A bivariate unit-lag distribution (Astrakova et al., §2.1.2): the probabilities of the facies of two neighbouring
/// cells along one axis, [here, one cell on].
struct UnitLag {
  int axis = 0;
  Matrix<double> joint;
};

/// Those of the axes on which the data have enough neighbours, the vertical first. There may be none. They are smoothed
/// so that no pair is impossible, and are all given the same marginal proportions, which a joint distribution needs and
/// counts only nearly have.
std::vector<UnitLag> unit_lags(const PairCounts& observed, const Grid& grid);

/// The maximum-entropy distribution of a pattern, a cell and its two neighbours along each axis, with these bivariate
/// marginals. It is found by Deming and Stephan's iterative proportional fitting (Astrakova et al., Algorithm 1).
/// `lags` must not be empty.
///
/// A pattern's number has one digit for each cell, in base `facies`: the lowest for the centre, then for each axis the
/// cell before and the cell after.
std::vector<double> maximum_entropy_pattern(const std::vector<UnitLag>& lags);

}  // namespace cyclothem
