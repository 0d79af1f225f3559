#pragma once

#include <span>
#include <string>

#include "core/matrix.hpp"
#include "core/text_file.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// Reads a vertical proportion curve, a table with a column `z` and one for each facies, as [z, facies] on the grid's
/// levels. It is interpolated linearly, and held constant past its ends. Rows within 0.02 of a sum of 1 are rescaled.
/// Throws an InputError for other rows, for a missing column, and for a curve that lies wholly outside the grid.
Matrix<double> parse_proportion_curve(const TextFile& file, const Grid& grid, std::span<const std::string> facies);

/// The same for a table `z,value` of an overprint's share, as [z, 1].
Matrix<double> parse_share_curve(const TextFile& file, const Grid& grid);

}  // namespace cyclothem
