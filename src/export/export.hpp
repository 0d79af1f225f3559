#pragma once

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "export/formats.hpp"
#include "grid/frame.hpp"

namespace cyclothem {

/// One value for each cell of the grid, as [z, y, x].
struct CellArray {
  enum class Kind {
    codes,         ///< Positions among `labels`, or 255.
    conductivity,  ///< In metres a second, which some formats convert.
    other
  };
  std::string name;
  std::string keyword;  ///< For Eclipse: at most eight capitals.
  Kind kind = Kind::other;
  std::vector<float> values;
  std::vector<std::string> labels;
};

CellArray code_array(std::string name, std::string keyword, std::span<const std::uint8_t> codes,
                     std::vector<std::string> labels);

/// What one file holds. Inactive cells are those that have 255 or NaN in the first array.
struct ExportedGrid {
  const Frame& frame;
  std::string title;
  std::vector<CellArray> arrays;

  [[nodiscard]] bool active(Index cell) const {
    const CellArray& first = arrays.front();
    return first.kind == CellArray::Kind::codes ? first.values[cell] != 255 : !std::isnan(first.values[cell]);
  }
};

/// Writes `stem` with the format's extension, or for a simulator a folder of that name. Returns what a reader opens.
std::filesystem::path export_grid(const ExportedGrid& cells, ExportFormat format, const std::filesystem::path& stem);

}  // namespace cyclothem
