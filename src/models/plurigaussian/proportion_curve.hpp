#pragma once

#include <span>
#include <string>

#include "core/matrix.hpp"
#include "core/text_file.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// A table with a column `z` and one for each facies, as [z, facies] on the grid's levels. It is interpolated linearly,
/// and held constant past its ends.
Matrix<double> parse_proportion_curve(const TextFile& file, const Grid& grid, std::span<const std::string> facies);

}  // namespace cyclothem
