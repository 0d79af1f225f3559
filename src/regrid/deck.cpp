#include "regrid/deck.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr std::string_view geometry_keywords = "SPECGRID DIMENS COORD ZCORN ACTNUM MAPAXES MAPUNITS GRIDUNIT";
/// These have a list of records, each of which may begin with the name of an array.
constexpr std::string_view array_operations =
    "EQUALS COPY ADD MULTIPLY OPERATE MINVALUE MAXVALUE EQUALREG COPYREG ADDREG MULTIREG OPERATER COPYBOX";
constexpr std::string_view unsupported_keywords = "ADDZCORN EQLZCORN RADIAL SPIDER GDFILE";
/// Far more than any model's geometry has, and few enough to end a file that includes itself.
constexpr std::size_t most_included_files = 200;

/// Splits Eclipse text into items. "--" starts a comment, and so does the slash that ends a record.
class DeckItems {
 public:
  DeckItems(std::string_view text, Location where) : rest_(text), where_(std::move(where)) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] const Location& where() const { return where_; }
  /// Whether the last item stood first on its line, as keywords do.
  [[nodiscard]] bool began_line() const { return began_line_; }

  /// With its quotes, if it has any. Empty at the end of the text.
  std::string_view next() {
    began_line_ = std::exchange(at_start_, false);
    while (!rest_.empty() && (is_blank(rest_.front()) || rest_.starts_with("--"))) {
      if (rest_.front() == '\n') {
        ++where_.line;
        began_line_ = true;
      }
      rest_.remove_prefix(rest_.front() == '-' ? line_length() : 1);
    }
    if (rest_.empty()) return {};
    const std::string_view item = rest_.substr(0, item_length());
    rest_.remove_prefix(item == "/" ? line_length() : item.size());
    return item;
  }

 private:
  static bool is_blank(char letter) { return static_cast<unsigned char>(letter) <= ' ' || letter == ','; }

  [[nodiscard]] std::size_t line_length() const { return std::min(rest_.find('\n'), rest_.size()); }

  [[nodiscard]] std::size_t item_length() const {
    if (rest_.front() == '/') return 1;
    if (rest_.front() == '\'' || rest_.front() == '"') {
      const std::size_t end = std::min(rest_.find_first_of(rest_.front() == '"' ? "\"\n" : "'\n", 1), rest_.size());
      return end < rest_.size() && rest_[end] != '\n' ? end + 1 : end;
    }
    std::size_t length = 1;
    while (length < rest_.size() && !is_blank(rest_[length]) && rest_[length] != '/' &&
           !rest_.substr(length).starts_with("--"))
      ++length;
    return length;
  }

  std::string_view rest_;
  Location where_;
  bool at_start_ = true;
  bool began_line_ = false;
};

std::string_view unquoted(std::string_view item) {
  if (!item.starts_with('\'') && !item.starts_with('"')) return item;
  return trim(item.substr(1, item.size() - (item.size() > 1 && item.back() == item.front() ? 2 : 1)));
}

std::string in_capitals(std::string_view word) {
  std::string capitals(word);
  for (char& letter : capitals)
    letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  return capitals;
}

/// "3*0.5" is three times "0.5", and "3*" three defaults.
struct Repeat {
  Index count = 1;
  std::string_view value;
};

Repeat split_repeat(std::string_view item, const Location& where) {
  const std::size_t star = item.find('*');
  if (star == std::string_view::npos || unquoted(item) != item) return {1, unquoted(item)};
  const std::vector<std::int64_t> count = whole_numbers(star == 0 ? "1" : item.substr(0, star), ' ');
  if (count.size() != 1 || count.front() == 0) throw InputError(where, quote(item) + " has no valid repeat count");
  return {count.front(), unquoted(item.substr(star + 1))};
}

/// Passes over the records of an operation on arrays, up to the empty one that ends them.
void pass_operations(DeckItems& items, const std::string& keyword) {
  for (std::string_view item = items.next(); !item.empty() && item != "/"; item = items.next()) {
    const int target = keyword == "COPY" || keyword == "COPYREG" ? 1 : 0;
    for (int position = 0; !item.empty() && item != "/"; item = items.next(), ++position) {
      if (position != target || in_capitals(unquoted(item)) != "ACTNUM") continue;
      throw InputError(items.where(), keyword + " changes ACTNUM, which is not followed; give ACTNUM as one array");
    }
  }
}

/// An unquoted path may have slashes, so it ends only at a space.
std::string included_name(DeckItems& items) {
  const std::string_view item = items.next();
  if (unquoted(item) != item) return std::string(unquoted(item));
  if (item.empty() || item == "/") throw InputError(items.where(), "INCLUDE names no file; put its name in quotes");
  std::string name = std::string(item) += items.rest().substr(0, items.rest().find_first_of(" \t\n"));
  if (name.ends_with('/')) name.pop_back();
  return name;
}

}  // namespace

std::optional<double> parse_deck_number(std::string_view word) {
  if (const std::optional<double> number = parse_number(word)) return number;
  std::string plain = in_capitals(word);
  std::ranges::replace(plain, 'D', 'E');
  return parse_number(plain);
}

std::optional<double> parse_any_number(std::string_view word) {
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && stop == word.data() + word.size() ? value : parse_deck_number(word);
}

Deck::Deck(TextFile file, const IncludeReader& include, std::string array) : array_(std::move(array)) {
  scan(std::move(file), include);
}

void Deck::scan(TextFile file, const IncludeReader& include) {
  const TextFile& kept = files_.emplace_back(std::move(file));
  fingerprint_.add(kept.text);
  DeckItems items(kept.text, {kept.name, 1});
  bool in_local_grid = false;
  for (std::string_view item = items.next(); !item.empty(); item = items.next()) {
    if (!items.began_line() || item.front() < 'A') continue;
    const std::string keyword = in_capitals(item);
    if (is_among(keyword, "CARFIN REFINE ENDFIN")) in_local_grid = keyword != "ENDFIN";
    if (in_local_grid) continue;
    if (is_among(keyword, "EDIT PROPS END ENDINC")) return;  // A whole deck has no geometry after its GRID section.
    if (is_among(keyword, geometry_keywords) || keyword == array_) records_[keyword] = {items.where(), items.rest()};
    if (is_among(keyword, array_operations)) pass_operations(items, keyword);
    if (is_among(keyword, unsupported_keywords))
      throw InputError(items.where(), "a grid with " + keyword + " is not taken; save it as plain COORD and ZCORN");
    if (keyword == "FIELD" || keyword == "LAB")
      records_.insert({"GRIDUNIT", {items.where(), keyword == "LAB" ? "CM /" : "FEET /"}});
    if (keyword != "INCLUDE") continue;
    if (files_.size() >= most_included_files)
      throw InputError(items.where(),
                       fmt::format("over {} files are included; does one include itself?", files_.size()));
    scan(include(included_name(items)), include);
  }
}

std::vector<std::string> Deck::words(const std::string& keyword, Index count) const {
  DeckItems items(records_.at(keyword).text, where(keyword));
  std::vector<std::string> all;
  for (std::string_view item = items.next(); !item.empty() && item != "/" && std::ssize(all) < count;
       item = items.next()) {
    const Repeat repeat = split_repeat(item, items.where());
    all.insert(all.end(), std::min(repeat.count, count), in_capitals(repeat.value));
  }
  all.resize(count);
  return all;
}

std::vector<double> Deck::numbers(const std::string& keyword, Index count, std::string_view need,
                                  std::optional<double> (*parse)(std::string_view)) const {
  DeckItems items(records_.at(keyword).text, where(keyword));
  std::vector<double> all;
  Index found = 0;
  for (std::string_view item = items.next(); item != "/"; item = items.next()) {
    if (item.empty()) {
      throw InputError(
          items.where(),
          fmt::format("the file is cut short: {} has {} of its {} values, and no / at its end", keyword, found, count));
    }
    const Repeat repeat = split_repeat(item, items.where());
    const std::optional<double> number = parse(repeat.value);
    if (!number) {
      throw InputError(items.where(),
                       fmt::format("{} has {} after {} of its {} values; expected a number, or / at its end", keyword,
                                   quote(item), found, count));
    }
    found += repeat.count;
    if (found <= count) all.insert(all.end(), repeat.count, *number);
  }
  if (found != count) {
    throw InputError(where(keyword),
                     fmt::format("{} {}: it has {}, but {} needs {}", keyword,
                                 found < count ? "is cut short" : "is too long", counted(found, "value"), need, count));
  }
  return all;
}

}  // namespace cyclothem
