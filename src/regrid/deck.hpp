#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/fingerprint.hpp"
#include "core/numbers.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

/// Opens the file that an INCLUDE names.
using IncludeReader = std::function<TextFile(const std::string& name)>;

/// Fortran programs may write the exponent with a D.
std::optional<double> parse_deck_number(std::string_view word);
/// The same of any magnitude, and also "nan" and "inf", as other programs write where they have no value.
std::optional<double> parse_any_number(std::string_view word);

/// The keywords that describe a grid's geometry, from a file in Eclipse's syntax and those that it includes. All other
/// keywords are passed over. Every method throws an InputError that names the file and the line.
class Deck {
 public:
  /// `array` names one more keyword to keep.
  Deck(TextFile file, const IncludeReader& include, std::string array = "");
  Deck(const Deck&) = delete;
  Deck& operator=(const Deck&) = delete;

  [[nodiscard]] bool has(const std::string& keyword) const { return records_.contains(keyword); }
  [[nodiscard]] const Location& where(const std::string& keyword) const { return records_.at(keyword).where; }

  /// The first `count` items without their quotes. Those that are absent or defaulted, as by "2*", are empty.
  [[nodiscard]] std::vector<std::string> words(const std::string& keyword, Index count) const;
  /// Exactly `count` numbers, with repeats such as "3*0.5" written out. `need` says who needs that many.
  [[nodiscard]] std::vector<double> numbers(const std::string& keyword, Index count, std::string_view need,
                                            std::optional<double> (*parse)(std::string_view) = parse_deck_number) const;

  /// Of all the files' text.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_.value(); }

 private:
  /// The text from a keyword on. If a keyword stands twice, the last counts.
  struct Record {
    Location where;
    std::string_view text;
  };

  void scan(TextFile file, const IncludeReader& include);

  std::string array_;
  std::list<TextFile> files_;  ///< A list, since the records point into them.
  std::map<std::string, Record> records_;
  Fingerprint fingerprint_;
};

}  // namespace cyclothem
