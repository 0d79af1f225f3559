#include "core/text.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <numeric>

#include "core/limits.hpp"

namespace cyclothem {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// In Unicode's form NFKC, without the characters that show nothing.
std::string normal_form(std::string_view text, bool lower_case) {
  if (std::any_of(text.begin(), text.end(), [](unsigned char byte) { return byte >= 0x80; })) {
    utf8proc_uint8_t* mapped = nullptr;
    const auto size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &mapped,
                                   static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_IGNORE |
                                                                  (lower_case ? UTF8PROC_CASEFOLD : 0)));
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(mapped, std::free);
    if (size >= 0) return {mapped, mapped + size};
  }
  std::string result(text);
  for (char& letter : result) {
    if (lower_case && letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

std::string with_single_spaces(std::string text) {
  if (text.find_first_of(" \t\n") == std::string::npos) return text;
  return fmt::format("{}", fmt::join(split_words(text), " "));
}

/// Removes the first character, and returns its Unicode category. A byte that is not UTF-8 is a character of none.
utf8proc_category_t take_character(std::string_view& text) {
  utf8proc_int32_t code = 0;
  const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code);
  text.remove_prefix(size > 0 ? size : 1);
  return size > 0 ? utf8proc_category(code) : UTF8PROC_CATEGORY_CN;
}

}  // namespace

std::string_view trim(std::string_view text) {
  static constexpr std::array<std::string_view, 7> spaces = {" ", "\t", "\n", "\u00a0", "\u202f", "\u200b", "\ufeff"};
  const auto visible = [](char letter) { return letter > ' ' && letter <= '~'; };
  if (text.empty() || (visible(text.front()) && visible(text.back()))) return text;
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::vector<std::string_view> split_words(std::string_view text) {
  constexpr std::string_view blanks = " \t\n";
  std::vector<std::string_view> words;
  for (std::size_t start = text.find_first_not_of(blanks); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(blanks, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(blanks, end);
  }
  return words;
}

std::string fold(std::string_view text) { return with_single_spaces(normal_form(text, true)); }

std::string fold_keeping_case(std::string_view text) { return with_single_spaces(normal_form(text, false)); }

std::vector<std::string_view> words_of_prose(std::string_view text) {
  std::vector<std::string_view> words;
  for (bool within = false; !text.empty();) {
    const char* first = text.data();
    const utf8proc_category_t category = take_character(text);
    const bool continued = within;
    within = category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NO;  // Letters, accents and digits.
    if (within && !continued) words.emplace_back(first, 0);
    if (within) words.back() = {words.back().data(), text.data()};
  }
  return words;
}

bool has_lower_case(std::string_view text) {
  while (!text.empty()) {
    if (take_character(text) == UTF8PROC_CATEGORY_LL) return true;
  }
  return false;
}

std::string letters_of(std::string_view text) {
  std::string letters = fold(text);
  std::erase_if(letters, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return letters;
}

bool is_among(std::string_view word, std::string_view list) { return std::ranges::count(split_words(list), word) > 0; }

std::optional<int> find_name(std::span<const std::string> names, std::string_view name) {
  const std::string wanted = fold(name);
  auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
    found = std::find_if(names.begin(), names.end(), [&](const auto& one) { return fold(one) == wanted; });
  if (found == names.end()) return std::nullopt;
  return static_cast<int>(found - names.begin());
}

std::optional<std::string> nearest_word(std::string_view word, std::span<const std::string> known) {
  constexpr std::size_t longest = 100;  // No key is as long, and the edit distance costs the square.
  if (word.size() > longest) return std::nullopt;
  std::optional<std::string> best;
  std::size_t least = word.size() < 3 ? 1 : std::max<std::size_t>(word.size() / 2 + 1, 3);
  const std::string folded = fold(word);
  for (const std::string& candidate : known) {
    const std::size_t distance = edit_distance(folded, fold(candidate));
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string suggestion(std::string_view word, std::span<const std::string> known) {
  const std::optional<std::string> nearest = nearest_word(word, known);
  return fmt::format("{}expected one of: {}", nearest ? "did you mean " + quote(*nearest) + "? " : "",
                     first_few(known, 20));
}

std::string quote(std::string_view text) {
  std::size_t kept = 60;
  if (text.size() <= kept) return fmt::format("'{}'", text);
  while (kept > 0 && (static_cast<unsigned char>(text[kept]) & 0xc0U) == 0x80U) --kept;  // Not inside a character.
  return fmt::format("'{}...'", text.substr(0, kept));
}

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char letter : text)
    escaped += std::string_view("<>&\"'").find(letter) == std::string_view::npos
                   ? std::string(1, letter)
                   : fmt::format("&#{};", static_cast<int>(letter));
  return escaped;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end || !(std::abs(value) <= limits::magnitude)) return std::nullopt;
  return value;
}

std::vector<std::int64_t> whole_numbers(std::string_view text, char separator) {
  std::vector<std::int64_t> numbers;
  for (const std::string_view part : split(text, separator)) {
    const double number = parse_number(part).value_or(-1);
    if (number < 0 || number > 1e9 || number != std::floor(number)) return {};
    numbers.push_back(static_cast<std::int64_t>(number));
  }
  return numbers;
}

double round_to_digits(double value, int digits) {
  return std::strtod(fmt::format("{:.{}g}", value, digits).c_str(), nullptr);
}

std::string counted(std::int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string first_few(std::span<const std::string> items, std::size_t most) {
  if (items.size() <= most) return fmt::format("{}", fmt::join(items, ", "));
  return fmt::format("{} and {} more", fmt::join(items.first(most), ", "), items.size() - most);
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

std::string format_duration(double seconds) {
  if (seconds < 60) return fmt::format("{:.1f} s", seconds);
  const long long whole = std::llround(seconds);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace cyclothem
