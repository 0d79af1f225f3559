#include "grid/image.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/error.hpp"
#include "core/text.hpp"
#include "grid/variable.hpp"

namespace cyclothem {

std::vector<std::uint8_t> parse_image(const TextFile& file, const Grid& grid, Index facies) {
  const std::vector<std::string_view> lines = split(file.text, '\n');
  const auto first_word = [&](std::size_t line) {
    return trim(lines[line]).substr(0, trim(lines[line]).find_first_of(" \t"));
  };
  const double columns = lines.size() > 1 ? parse_number(first_word(1)).value_or(0) : 0;
  if (columns < 1 || columns != std::floor(columns)) {
    throw InputError(
        {file.name, 2},
        "expected the number of columns: a GSLIB grid has a title, that number, their names, and a row a cell");
  }
  Problems problems;
  std::vector<std::uint8_t> codes;
  for (auto line = static_cast<std::size_t>(columns) + 2; line < lines.size(); ++line) {
    if (first_word(line).empty()) continue;
    const double value = parse_number(first_word(line)).value_or(0.5);
    const bool absent = value < 0 || value == no_facies;
    const bool known = value == std::floor(value) && value >= 0 && value < static_cast<double>(facies);
    if (!absent && !known) {
      problems.add({file.name, static_cast<int>(line + 1)},
                   fmt::format("{} is no position among the facies, which count from 0 to {}", quote(first_word(line)),
                               facies - 1));
    }
    codes.push_back(known ? static_cast<std::uint8_t>(value) : no_facies);
  }
  problems.raise();
  if (std::ssize(codes) != grid.size()) {
    throw InputError({file.name}, fmt::format("the image has {}, but the grid has {}",
                                              counted(std::ssize(codes), "cell"), grid.size()));
  }
  return codes;
}

}  // namespace cyclothem
