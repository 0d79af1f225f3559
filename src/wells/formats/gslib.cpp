#include "wells/formats/gslib.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace cyclothem {

bool is_gslib(const Lines& lines) {
  const std::size_t count = leading_count(lines, 1).value_or(0);
  if (count < 3 || lines.size() < count + 2) return false;
  const auto numeric = [](std::string_view word) { return parse_number(word).has_value(); };
  return std::ranges::all_of(split_words(lines[1]), numeric) && !leading_count(lines, 2) && !trim(lines[2]).empty() &&
         std::ranges::count_if(split_words(lines[2]), numeric) < 2 &&
         lines[2].find_first_of(",;") == std::string_view::npos;
}

WellTable parse_gslib(const std::string& file, const Lines& lines) {
  WellTable result{{file, {3, {}}, {}}};
  const std::size_t count = leading_count(lines, 1).value();
  for (std::size_t n = 0; n < count; ++n) result.table.header.cells.emplace_back(trim(lines[2 + n]));
  read_data_lines(result.table, lines, 2 + count, lines.size(), {});
  return result;
}

}  // namespace cyclothem
