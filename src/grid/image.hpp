#pragma once

#include <cstdint>
#include <vector>

#include "core/text_file.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// The first column of a GSLIB grid, as [z, y, x]. Its values are positions among the facies; 255 and negative values
/// become `no_facies`.
std::vector<std::uint8_t> parse_image(const TextFile& file, const Grid& grid, Index facies);

}  // namespace cyclothem
