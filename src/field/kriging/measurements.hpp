#pragma once

#include <span>
#include <vector>

#include "field/observations.hpp"

namespace cyclothem {

/// One measurement for each field and cell, which tells as much as all that the cell has: their mean, weighted by
/// precision. Exact values outweigh all others, and are averaged among themselves.
std::vector<MeasuredValue> merge_by_cell(std::span<const MeasuredValue> measured);

}  // namespace cyclothem
