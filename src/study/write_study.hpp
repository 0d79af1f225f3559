#pragma once

#include <map>
#include <string>

#include "study/study.hpp"

namespace cyclothem {

/// The study as YAML that reads back to the same values. Paths are written as they stand.
std::string study_to_yaml(Study study);

/// The value of the key `flow`, with its measurements listed, so that it depends on no file.
std::string flow_to_yaml(FlowSpec spec, const Grid& grid);

/// Only the keys `facies` and `wells`.
std::string data_to_yaml(const std::vector<std::string>& facies, WellsSpec wells);

/// Each value of the seed, the grid, the facies, `save` and the model under its path, such as "grid.cells.1". Equal
/// values with equal data give equal realizations, so what is only a matter of writing is left out: comments, the order
/// of keys, defaults, colours and the names of files.
std::map<std::string, std::string> defining_values(Study study);

}  // namespace cyclothem
