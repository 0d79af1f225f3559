#include "wells/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace cyclothem {

std::string code_key(std::string_view code) {
  std::string key = fold(code);
  std::string with_point = key;
  std::replace(with_point.begin(), with_point.end(), ',', '.');
  const std::optional<double> number = parse_number(with_point);
  return number && *number == std::floor(*number) ? fmt::format("{}", static_cast<long long>(*number)) : key;
}

LabelReader::LabelReader(std::string kind, std::vector<std::string> names, const WellsSpec& spec)
    : kind_(std::move(kind)), names_(std::move(names)), known_{{"", not_logged}} {
  for (int n = 0; n < std::ssize(names_); ++n) known_[code_key(names_[n])] = n;
  for (const auto& [code, name] : spec.rename) {
    if (name.empty()) known_[code_key(code)] = not_logged;
    if (const std::optional<int> position = find_name(names_, name)) known_[code_key(code)] = *position;
  }
}

int LabelReader::read(std::string_view code, const std::string& well, const Location& where) {
  const std::string key = code_key(code);
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  const auto [entry, is_new] = unknown_positions_.emplace(key, unknown_.size());
  if (is_new) unknown_.push_back({std::string(code), well, where});
  ++unknown_[entry->second].rows;
  return not_logged;
}

void LabelReader::report(Problems& problems, bool suggest_rename) const {
  for (const auto& [code, well, where, rows] : unknown_) {
    const std::optional<std::string> nearest = nearest_word(code, names_);
    problems.add(where, fmt::format("{}unknown {} {}{}{}", well.empty() ? "" : "well " + well + ": ", kind_,
                                    quote(code), rows > 1 ? ", here and in " + counted(rows - 1, "more row") : "",
                                    nearest ? "; did you mean " + quote(*nearest) + "?" : ""));
  }
  if (unknown_.empty()) return;
  problems.advise(
      fmt::format("The study knows the {} {}.{}", kind_, first_few(names_, 20),
                  suggest_rename ? " wells.rename maps other codes to these, or to null for not logged." : ""));
}

}  // namespace cyclothem
