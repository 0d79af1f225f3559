#include "wells/heading.hpp"

#include <algorithm>
#include <cctype>
#include <map>
#include <utility>
#include <vector>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The words of a heading in small letters. A capital after a small letter begins one.
std::vector<std::string> words_of_heading(std::string_view heading) {
  std::vector<std::string> words;
  for (std::string_view run : words_of_prose(heading)) {
    for (std::size_t n = 1; n < run.size(); ++n) {
      if (std::islower(static_cast<unsigned char>(run[n - 1])) == 0 ||
          std::isupper(static_cast<unsigned char>(run[n])) == 0)
        continue;
      words.push_back(fold(run.substr(0, n)));
      run.remove_prefix(std::exchange(n, 0));
    }
    words.push_back(fold(run));
  }
  return words;
}

/// Takes a unit out from among the words, with the "in" before it and the datum after it.
Heading split_words_of_heading(std::string_view heading) {
  std::vector<std::string> words = words_of_heading(heading);
  Heading result;
  for (std::size_t n = 0; n < words.size() && words.size() > 1; ++n) {
    if ((n == 0 && !is_among(words[n], "ft feet")) || (words[n] == "f" && n + 1 < words.size())) continue;
    result.unit = unit_named(words[n]);
    if (result.unit.empty()) continue;
    if (n > 1 && words[n - 1] == "in") words[n - 1].clear();
    if (n + 1 < words.size() &&
        is_among(words[n + 1], "bgs bgl bls bg asl amsl msl aod od ahd nap nn nhn navd navd88 ngvd"))
      words[n + 1].clear();
    words[n].clear();
    for (const std::string& word : words) result.name += word;
    return result;
  }
  result.name = letters_of(heading);
  for (const std::string_view ending : {"feet", "ft"}) {  // As in DEPTHFT, but not in "shaft".
    const std::string stem = result.name.substr(0, result.name.size() - std::min(ending.size(), result.name.size()));
    if (result.name.ends_with(ending) &&
        is_among(stem,
                 "top base bot bottom from to depth md tvd elev elevation depthfrom depthto topdepth bottomdepth"))
      return {stem, "ft"};
  }
  return result;
}

}  // namespace

std::string unit_named(std::string_view text) {
  static const std::map<std::string, std::string> units = [] {
    std::map<std::string, std::string> by_spelling;
    for (const std::string_view list : {"m metre metres meter meters masl mamsl mbgl mbgs mahd maod mod mnap",
                                        "ft f feet foot usft ftus ftasl ftamsl ftbgs ftbgl ftbls fbgs fbls", "cm", "mm",
                                        "km", "deg degree degrees °"}) {
      for (const std::string_view word : split_words(list)) by_spelling[letters_of(word)] = split_words(list).front();
    }
    return by_spelling;
  }();
  auto found = units.find(letters_of(text));
  if (found == units.end()) found = units.find(letters_of(trim(text).substr(0, trim(text).find(' '))));
  return found == units.end() ? "" : found->second;
}

Heading split_heading(std::string_view heading) {
  constexpr std::size_t longest = 200;  // Every cell of the first rows is tried as a heading, descriptions too.
  heading = heading.substr(0, longest);
  const std::size_t open = heading.find_first_of("([");
  if (open == std::string_view::npos || open == 0) return split_words_of_heading(heading);
  Heading result = split_words_of_heading(heading.substr(0, open));
  const std::string_view inside = heading.substr(open + 1, heading.find_first_of(")]", open) - open - 1);
  if (result.unit.empty()) result.unit = unit_named(inside);
  for (const std::string_view word : words_of_prose(inside)) {
    if (result.unit.empty() && word.size() > 1) result.unit = unit_named(word);
  }
  return result;
}

std::string with_unit(const std::string& heading, std::string_view unit) {
  const std::string known = unit_named(unit);
  return known.empty() ? heading : heading + " (" + known + ")";
}

}  // namespace cyclothem
