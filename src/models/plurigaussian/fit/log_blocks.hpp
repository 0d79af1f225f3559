#pragma once

#include <vector>

#include "models/plurigaussian/fit/bounded_likelihood.hpp"

namespace cyclothem {

/// Parts the logged cells of a field into blocks whose likelihoods are cheap, and are multiplied as if independent.
/// A block is a group of neighbouring wells over a span of levels, sorted by column. Many cells are first thinned to
/// every few levels, and of very many blocks some are left out. `bed` is the mean bed's thickness, in cells.
std::vector<std::vector<BoundedCell>> blocks_of_logs(std::vector<BoundedCell> cells, double bed);

}  // namespace cyclothem
