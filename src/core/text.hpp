#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cyclothem {

/// Without spaces at either end, no-break and zero-width ones included.
std::string_view trim(std::string_view text);

std::vector<std::string_view> split(std::string_view text, char separator);

/// The parts between runs of spaces, tabs and line ends.
std::vector<std::string_view> split_words(std::string_view text);

/// The form in which names are compared: letter case, the composition of accents and runs of spaces do not count.
std::string fold(std::string_view text);

/// The same without spaces and punctuation.
std::string letters_of(std::string_view text);

/// As `fold`, but letter case counts.
std::string fold_keeping_case(std::string_view text);

/// The runs of letters and digits, in any script.
std::vector<std::string_view> words_of_prose(std::string_view text);

bool has_lower_case(std::string_view text);

/// Whether a word is among those of a list with spaces between.
bool is_among(std::string_view word, std::string_view list);

/// The position of a name among others, compared by `fold`.
std::optional<int> find_name(std::span<const std::string> names, std::string_view name);

/// The known word that `word` is probably a misspelling of.
std::optional<std::string> nearest_word(std::string_view word, std::span<const std::string> known);

/// Ends a message about an unknown word: the nearest known one, and the list of them.
std::string suggestion(std::string_view word, std::span<const std::string> known);

/// A user's text in quotes for a message, cut short if it is long.
std::string quote(std::string_view text);

/// Text that stays text in an element or a quoted attribute of XML or HTML.
std::string escape_markup(std::string_view text);

/// A number written with a decimal point, within limits::magnitude.
std::optional<double> parse_number(std::string_view text);

/// The whole numbers between separators, or nothing if there is anything else.
std::vector<std::int64_t> whole_numbers(std::string_view text, char separator);

/// The number that so many significant digits show.
double round_to_digits(double value, int digits);

/// "1 well", "2 wells".
std::string counted(std::int64_t count, std::string_view noun);

/// The first few items, and a count of the others.
std::string first_few(std::span<const std::string> items, std::size_t most = 5);

std::string format_bytes(double bytes);
std::string format_duration(double seconds);

}  // namespace cyclothem
