#include "wells/formats/rms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "wells/labels.hpp"

namespace cyclothem {
namespace {

using CodeNames = std::map<std::string, std::string>;

bool is_whole_number(const std::string& word) {
  const std::optional<double> number = parse_number(word);
  return number && *number == std::floor(*number);
}

/// From the words after "Facies DISC", if they are plainly a code and a name, by turns.
std::optional<CodeNames> names_in_pairs(std::span<const std::string> words) {
  CodeNames names;
  for (std::size_t n = 0; n < words.size(); n += 2) {
    if (n + 1 == words.size() || !is_whole_number(words[n]) || !names.emplace(code_key(words[n]), words[n + 1]).second)
      return std::nullopt;
  }
  return names;
}

/// Names may hold spaces and numbers, as in "0 blue clay 1 Sand 1 2 Sand 2". A code is then a whole number that is not
/// yet a code, and that a word follows.
CodeNames names_of_codes(std::span<const std::string> words) {
  if (const std::optional<CodeNames> pairs = names_in_pairs(words)) return *pairs;
  CodeNames names;
  std::string* name = nullptr;
  for (std::size_t n = 0; n < words.size(); ++n) {
    const bool is_code = is_whole_number(words[n]) && !names.contains(code_key(words[n])) && n + 1 < words.size() &&
                         (name == nullptr || (!name->empty() && !is_whole_number(words[n + 1])));
    if (is_code) {
      name = &names[code_key(words[n])];
    } else if (name != nullptr) {
      *name += (name->empty() ? "" : " ") + words[n];
    }
  }
  return names;
}

void name_codes(Table& table, std::size_t column, std::span<const std::string> words, const WellsSpec& spec) {
  CodeNames names = names_of_codes(words);
  for (const auto& entry : spec.rename) names.erase(code_key(entry.first));
  for (TableRow& row : table.rows) {
    if (const auto found = names.find(code_key(row.cells[column])); found != names.end())
      row.cells[column] = found->second;
  }
}

/// The line is "NAME X Y", or "NAME X Y KB". A name may end in a number too, so the first row tells which are x and y.
std::string rms_well_name(std::string_view line, const Table& table) {
  const std::vector<std::string> words = split_row(line, ' ');
  const auto misfit = [&](std::size_t x) {
    double sum = 0;
    for (int axis = 0; axis < 2; ++axis) {
      const double first = table.rows.empty() ? 0 : parse_number(table.rows[0].cell(axis)).value_or(0);
      sum += std::abs(parse_number(words[x + axis]).value_or(infinity) - first);
    }
    return sum;
  };
  if (words.size() < 3) return words.empty() ? "" : words.front();
  std::size_t end = words.size() - 2;
  if (end > 1 && misfit(end - 1) < misfit(end)) --end;
  return fmt::format("{}", fmt::join(std::span(words).first(end), " "));
}

}  // namespace

bool is_rms(const Lines& lines) {
  const std::optional<std::size_t> logs = leading_count(lines, 3);
  return logs && lines.size() >= 4 + *logs && parse_number(trim(lines[0])) && split_words(lines[2]).size() >= 3 &&
         split_words(lines[3]).size() == 1;
}

WellTable parse_rms(const std::string& file, const Lines& lines, const WellsSpec& spec) {
  WellTable result{.table = {file, {5, {"x", "y", "z"}}, {}}, .sampled = true};
  Table& table = result.table;
  const std::size_t logs = leading_count(lines, 3).value();
  for (std::size_t n = 0; n < logs; ++n) {
    const std::vector<std::string> words = split_row(lines[4 + n], ' ');
    table.header.cells.push_back(words.empty() ? "" : words[0]);
  }
  read_data_lines(table, lines, 4 + logs, lines.size(), {.null = -999});
  for (std::size_t n = 0; n < logs; ++n) {
    const std::vector<std::string> words = split_row(lines[4 + n], ' ');
    if (words.size() > 1 && fold(words[1]) == "disc") name_codes(table, 3 + n, std::span(words).subspan(2), spec);
  }
  for (TableRow& row : table.rows) {
    if (const std::optional<double> depth = parse_number(row.cells[2])) row.cells[2] = fmt::format("{}", -*depth);
  }
  result.add_constant("well", rms_well_name(lines[2], table));
  return result;
}

}  // namespace cyclothem
