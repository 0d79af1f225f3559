#pragma once

#include <span>
#include <string>

#include "core/text_file.hpp"
#include "inference/pair_counts.hpp"

namespace cyclothem {

/// Reads a table `direction,from,to,probability`: the joint probabilities of the facies of a cell and of the next one
/// along x, y or z. Those of a direction must sum to 1, and a pair that is left out has none. The facies' shares are
/// the mean of all the margins.
PairCounts parse_pair_table(const TextFile& file, const Grid& grid, std::span<const std::string> facies);

}  // namespace cyclothem
