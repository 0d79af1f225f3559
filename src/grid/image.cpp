#include "grid/image.hpp"

#include <fmt/format.h>
#include <cmath>
#include <optional>
#include <span>
#include <string_view>

#include "core/error.hpp"
#include "core/text.hpp"
#include "grid/variable.hpp"

namespace cyclothem {
namespace {

/// Some programs put the grid's size after the number of columns. It must then be this grid's.
Index read_column_count(const TextFile& file, std::span<const std::string_view> lines, const Grid& grid) {
  const std::vector<std::string_view> words = split_words(lines.size() > 1 ? lines[1] : "");
  const double columns = words.empty() ? 0 : parse_number(words.front()).value_or(0);
  if (columns < 1 || columns != std::floor(columns) || columns > static_cast<double>(lines.size())) {
    throw InputError(
        {file.name, 2},
        "expected the number of columns: a GSLIB grid has a title, that number, their names, and a row a cell");
  }
  for (std::size_t axis = 0; axis < 3 && words.size() > 3; ++axis) {
    const auto own = static_cast<double>(grid.cells[axis]);
    if (parse_number(words[axis + 1]).value_or(own) == own) continue;
    throw InputError({file.name, 2}, fmt::format("the image has {} x {} x {} cells, but the grid has {}", words[1],
                                                 words[2], words[3], fmt::join(grid.cells, " x ")));
  }
  return static_cast<Index>(columns);
}

std::optional<std::uint8_t> read_code(std::string_view word, Index facies) {
  const double value = parse_number(word).value_or(0.5);
  if (value < 0 || value == no_facies) return no_facies;
  if (value != std::floor(value) || value >= static_cast<double>(facies)) return std::nullopt;
  return static_cast<std::uint8_t>(value);
}

}  // namespace

std::vector<std::vector<std::uint8_t>> parse_images(const TextFile& file, const Grid& grid, Index facies,
                                                    Index needed) {
  const std::vector<std::string_view> lines = split(file.text, '\n');
  const Index columns = read_column_count(file, lines, grid);
  if (columns < needed)
    throw InputError({file.name, 2}, fmt::format("the file has {}, but the study asks for {}",
                                                 counted(columns, "column"), counted(needed, "realization")));
  Problems problems;
  std::vector<std::vector<std::uint8_t>> images(columns);
  for (Index line = columns + 2; line < std::ssize(lines); ++line) {
    const std::vector<std::string_view> words = split_words(trim(lines[line]));
    const Location where{file.name, static_cast<int>(line + 1)};
    if (words.empty()) continue;
    if (std::ssize(words) != columns) {
      problems.add(where, fmt::format("expected {}, found {}", counted(columns, "value"), words.size()));
      continue;
    }
    for (Index n = 0; n < columns; ++n) {
      const std::optional<std::uint8_t> code = read_code(words[n], facies);
      if (!code && n < needed)
        problems.add(where, fmt::format("{} is no position among the facies, which count from 0 to {}", quote(words[n]),
                                        facies - 1));
      images[n].push_back(code.value_or(no_facies));
    }
  }
  problems.raise();
  if (std::ssize(images.front()) != grid.size()) {
    throw InputError({file.name}, fmt::format("the image has {}, but the grid has {}",
                                              counted(std::ssize(images.front()), "cell"), grid.size()));
  }
  return images;
}

}  // namespace cyclothem
