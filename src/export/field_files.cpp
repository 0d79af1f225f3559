#include "export/field_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "core/text.hpp"
#include "export/keyword.hpp"
#include "regrid/deck.hpp"

namespace cyclothem {
namespace {

constexpr int field_digits = std::numeric_limits<float>::max_digits10;

bool takes_keywords(ExportFormat format) { return format == ExportFormat::grdecl || format == ExportFormat::eclipse; }

std::string field_name(Index field) { return fmt::format("Z{}", field + 1); }

std::string grid_in_words(const Grid& grid) { return fmt::format("a grid of {} cells", fmt::join(grid.cells, " x ")); }

/// The cell at a place in the order that has the layers from the top, and the reverse.
Index upside_down(const Grid& grid, Index n) {
  return (grid.nz() - 1 - n / grid.columns()) * grid.columns() + n % grid.columns();
}

float in_single_precision(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : std::nanf("");
}

std::vector<float> parse_keyword_field(TextFile file, const std::string& keyword, const Grid& grid) {
  const Location where{file.name};
  const IncludeReader refuse = [&](const std::string& /*name*/) -> TextFile {
    throw InputError(where, "the values of a field must stand in the file itself, with no INCLUDE");
  };
  const Deck deck(std::move(file), refuse, keyword);
  if (!deck.has(keyword)) throw InputError(where, "the file has no keyword " + keyword);
  const std::vector<double> numbers = deck.numbers(keyword, grid.size(), grid_in_words(grid), parse_any_number);
  std::vector<float> values(numbers.size());
  for (Index n = 0; n < grid.size(); ++n) values[upside_down(grid, n)] = in_single_precision(numbers[n]);
  return values;
}

std::vector<float> parse_plain_field(const TextFile& file, const Grid& grid) {
  const auto is_blank = [](char letter) { return static_cast<unsigned char>(letter) <= ' '; };
  std::vector<float> values;
  for (auto first = file.text.begin();
       (first = std::find_if_not(first, file.text.end(), is_blank)) != file.text.end();) {
    const std::string_view word(first, std::find_if(first, file.text.end(), is_blank));
    const std::optional<double> number = parse_any_number(word);
    if (!number) {
      throw InputError({file.name, 1 + static_cast<int>(std::count(file.text.begin(), first, '\n'))},
                       "expected a number, found " + quote(word));
    }
    values.push_back(in_single_precision(*number));
    first += std::ssize(word);
  }
  if (std::ssize(values) != grid.size()) {
    throw InputError({file.name}, fmt::format("the file has {}, but {} needs {}", counted(std::ssize(values), "value"),
                                              grid_in_words(grid), grid.size()));
  }
  return values;
}

}  // namespace

std::filesystem::path field_file(const std::filesystem::path& folder, Index field, ExportFormat format) {
  return folder / (field_name(field) + (takes_keywords(format) ? ".grdecl" : ".txt"));
}

void write_field_file(const std::filesystem::path& folder, Index field, ExportFormat format, const Grid& grid,
                      std::span<const float> values) {
  const auto finite = [&](Index cell) { return std::isfinite(values[cell]) ? values[cell] : 0.0F; };
  OutputFile file(field_file(folder, field, format));
  if (takes_keywords(format)) {
    Keyword keyword(file, field_name(field), field_digits);
    for (Index n = 0; n < grid.size(); ++n) keyword.add(finite(upside_down(grid, n)));
    keyword.end();
  } else {
    std::array<char, 32> line{};
    for (Index cell = 0; cell < grid.size(); ++cell) {
      char* end = std::to_chars(line.data(), &line.back(), finite(cell), std::chars_format::general, field_digits).ptr;
      *end++ = '\n';
      file.write({line.data(), end});
    }
  }
  file.finish();
}

std::vector<float> parse_field_file(TextFile file, Index field, ExportFormat format, const Grid& grid) {
  return takes_keywords(format) ? parse_keyword_field(std::move(file), field_name(field), grid)
                                : parse_plain_field(file, grid);
}

}  // namespace cyclothem
