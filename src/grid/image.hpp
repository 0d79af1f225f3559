#pragma once

#include <cstdint>
#include <vector>

#include "core/text_file.hpp"
#include "grid/grid.hpp"

namespace cyclothem {

/// The columns of a GSLIB grid, each as [z, y, x]. Their values are positions among the facies; 255 and negative values
/// become `no_facies`. Only the first `needed` columns must hold such values.
std::vector<std::vector<std::uint8_t>> parse_images(const TextFile& file, const Grid& grid, Index facies, Index needed);

inline std::vector<std::uint8_t> parse_image(const TextFile& file, const Grid& grid, Index facies) {
  return std::move(parse_images(file, grid, facies, 1).front());
}

}  // namespace cyclothem
