#include "core/number_reader.hpp"

#include <algorithm>
#include <array>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// With the typographic minus as '-', and each space or apostrophe that may group thousands as ' '.
std::string plain_signs(std::string_view cell) {
  static constexpr std::array<std::pair<std::string_view, char>, 6> signs = {
      {{"\u2212", '-'}, {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2009", ' '}, {"\u2019", ' '}, {"'", ' '}}};
  if (cell.starts_with('\'')) cell.remove_prefix(1);  // A spreadsheet's mark for a number kept as text.
  std::string text;
  while (!cell.empty()) {
    // The full-width forms of East Asian keyboards, from the hyphen to the digit 9.
    if (cell.size() >= 3 && cell.substr(0, 3) >= "\uff0d" && cell.substr(0, 3) <= "\uff19") {
      text += fold(cell.substr(0, 3));
      cell.remove_prefix(3);
      continue;
    }
    const auto* sign =
        std::find_if(signs.begin(), signs.end(), [&](const auto& s) { return cell.starts_with(s.first); });
    text += sign != signs.end() ? sign->second : cell.front();
    cell.remove_prefix(sign != signs.end() ? sign->first.size() : 1);
  }
  return text;
}

/// The number, if `decimal` is its decimal mark and any other mark groups thousands.
std::optional<double> parse_with_mark(std::string_view text, char decimal) {
  const std::string_view whole = text.substr(0, std::min({text.find(decimal), text.find_first_of("eE"), text.size()}));
  std::string plain;
  if (const std::size_t first = whole.find_first_of(" .,"); first != std::string_view::npos) {
    const std::vector<std::string_view> groups = split(whole, whole[first]);
    const std::string_view lead = groups[0].substr(groups[0].starts_with('-') || groups[0].starts_with('+') ? 1 : 0);
    if (lead.empty() || lead.size() > 3 || lead.front() == '0') return std::nullopt;
    if (std::any_of(groups.begin() + 1, groups.end(), [](auto group) { return group.size() != 3; }))
      return std::nullopt;
    for (const std::string_view group : groups) plain += group;
    if (plain.find('.') != std::string::npos) return std::nullopt;
  } else {
    plain = whole;
  }
  if (text.substr(whole.size()).starts_with(decimal)) return parse_number(plain + "." += text.substr(whole.size() + 1));
  return parse_number(plain += text.substr(whole.size()));
}

bool has_plain_digits(std::string_view cell) {
  return std::ranges::all_of(cell, [](char c) { return (c >= '0' && c <= '9') || c == '.' || c == '-'; });
}

/// The quick way for most cells: plain digits, with no point that could group thousands.
bool has_one_reading(std::string_view cell) {
  const std::size_t point = cell.find('.');
  return has_plain_digits(cell) && (point == std::string_view::npos || (cell.size() - point) % 4 != 0);
}

}  // namespace

NumberReader::NumberReader(const Table& table, std::span<const int> columns) {
  for (const TableRow& row : table.rows) {
    for (const int column : columns) {
      const std::string_view cell = row.cell(column);
      if (has_one_reading(cell)) {
        has_decimal_points_ |= cell.find('.') != std::string_view::npos && parse_number(cell);
        continue;
      }
      const std::string text = plain_signs(cell);
      const bool with_point = parse_with_mark(text, '.').has_value();
      const bool with_comma = parse_with_mark(text, ',').has_value();
      has_decimal_points_ |= with_point && !with_comma;
      has_decimal_commas_ |= with_comma && !with_point;
    }
  }
}

std::optional<char> NumberReader::decimal_mark(std::string_view number) const {
  const std::optional<double> with_point = parse_with_mark(number, '.');
  const std::optional<double> with_comma = parse_with_mark(number, ',');
  if (!with_comma || with_point == with_comma) return '.';
  if (!with_point) return ',';
  if (has_decimal_points_ != has_decimal_commas_) return has_decimal_points_ ? '.' : ',';
  if (!has_decimal_commas_ && number.find(',') == std::string_view::npos) return '.';
  return std::nullopt;
}

std::optional<double> NumberReader::read(std::string_view cell) const {
  if (has_one_reading(cell) || (!has_decimal_commas_ && has_plain_digits(cell))) {
    if (const std::optional<double> value = parse_number(cell)) return value;
  }
  const std::string text = plain_signs(cell);
  const std::optional<char> mark = decimal_mark(text);
  return mark ? parse_with_mark(text, *mark) : std::nullopt;
}

std::string NumberReader::complaint(std::string_view cell) const {
  if (cell.empty()) return "is empty; expected a number";
  if (decimal_mark(plain_signs(cell))) return "is " + quote(cell) + ", not a number";
  return "is " + quote(cell) + ": its mark may be decimal or group thousands; write it with a decimal point";
}

}  // namespace cyclothem
