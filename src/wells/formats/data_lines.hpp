#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/table.hpp"

/// What the formats with a header of lines and a block of values have in common.
namespace cyclothem {

using Lines = std::vector<std::string_view>;

/// The whole number that a line starts with, if it could be a count of columns.
std::optional<std::size_t> leading_count(const Lines& lines, std::size_t line);

/// How a block of values is laid out.
struct LineLayout {
  std::optional<double> null;  ///< The value that stands for none.
  char separator = ' ';
  bool wrapped = false;  ///< A row may take several lines.
};

/// Reads the lines from `first` up to `end` as rows with one value for each heading. Lines that begin with # are
/// comments.
void read_data_lines(Table& table, const Lines& lines, std::size_t first, std::size_t end, const LineLayout& layout);

}  // namespace cyclothem
