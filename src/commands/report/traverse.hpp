#pragma once

#include <vector>

#include "commands/project/stored_ensemble.hpp"
#include "report/document.hpp"

namespace cyclothem {

/// The points of a line of section, in world coordinates. Their z is not used.
using SectionLine = std::vector<Point>;

/// Cuts the ensemble along each line: the facies of its first few realizations, and their shares over the first
/// `realizations`. Throws an InputError for a line that has no length, or misses the grid.
std::vector<Traverse> cut_traverses(const StoredEnsemble& ensemble, const std::vector<SectionLine>& lines,
                                    Index realizations, Index pictures);

}  // namespace cyclothem
