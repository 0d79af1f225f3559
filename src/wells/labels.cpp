#include "wells/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/table.hpp"
#include "core/text.hpp"

namespace cyclothem {

std::string code_key(std::string_view code) {
  std::string key = fold(code);
  std::string with_point = key;
  std::replace(with_point.begin(), with_point.end(), ',', '.');
  const std::optional<double> number = parse_number(with_point);
  return number && *number == std::floor(*number) ? fmt::format("{}", static_cast<long long>(*number)) : key;
}

bool case_has_meaning(std::string_view code) {
  const auto rises = [](char one, char next) { return one >= 'a' && one <= 'z' && next >= 'A' && next <= 'Z'; };
  return std::ranges::adjacent_find(code, rises) != code.end();
}

void CodeMap::add(const std::string& code, const std::string& value) {
  const std::string key = code_key(code);
  by_key_[key][parse_number(key) ? key : fold_keeping_case(code)] = value;
}

const std::string* CodeMap::find(std::string_view code) const {
  const auto spellings = by_key_.find(code_key(code));
  if (spellings == by_key_.end()) return nullptr;
  const std::map<std::string, std::string>& values = spellings->second;
  if (const auto exact = values.find(fold_keeping_case(code)); exact != values.end()) return &exact->second;
  const bool agree = std::ranges::all_of(values, [&](const auto& one) { return one.second == values.begin()->second; });
  return agree ? &values.begin()->second : nullptr;
}

bool CodeMap::tells_apart(std::string_view code) const {
  const auto spellings = by_key_.find(code_key(code));
  return spellings != by_key_.end() && spellings->second.size() > 1;
}

LabelReader::LabelReader(std::string kind, std::vector<std::string> names, const WellsSpec& spec)
    : kind_(std::move(kind)), names_(std::move(names)), keywords_(kind_ == "facies" ? spec : WellsSpec()) {
  for (const std::string& name : names_) own_names_.add(name, name);
  for (const auto& [code, name] : spec.rename) {
    const auto known = [&](std::string_view part) { return find_name(names_, part).has_value(); };
    // Others are for the other columns.
    if (name.empty() || known(name) || (kind_ == "facies" && std::ranges::all_of(alternatives_in(name), known)))
      renamed_.add(code, name);
  }
}

std::optional<int> LabelReader::look_up(std::string_view code) const {
  const std::string* renamed = renamed_.find(code);
  const std::string* own = own_names_.find(code);
  if (renamed != nullptr && own != nullptr && own_names_.tells_apart(code) && !renamed_.tells_apart(code))
    renamed = nullptr;
  if (renamed != nullptr) return renamed->empty() ? not_logged : find_name(names_, *renamed);
  if (const std::optional<std::string> facies = keywords_.facies_of(code)) return find_name(names_, *facies);
  if (own != nullptr) return find_name(names_, *own);
  if (fold(code).empty() || is_missing_mark(code)) return not_logged;
  return std::nullopt;
}

// A name or a renamed code is never cut at its bars. Nor is a description, which has parts of several words.
LabelReader::Code LabelReader::understand(std::string_view code) const {
  const std::string* renamed = renamed_.find(code);
  const std::string_view meant = renamed != nullptr ? *renamed : code;
  const std::vector<std::string_view> parts = alternatives_in(meant);
  if (kind_ != "facies" || parts.size() < 2 || own_names_.find(meant) != nullptr) return {look_up(code)};
  std::set<int> named;
  for (const std::string_view part : parts) {
    const std::optional<int> position = renamed != nullptr ? find_name(names_, part) : look_up(part);
    const bool prose =
        split_words(part).size() > 1 && own_names_.find(part) == nullptr && renamed_.find(part) == nullptr;
    if (!keywords_.empty() && (!position || prose || part.empty())) return {look_up(code)};
    if (!position || part.empty()) return {.unknown_part = std::string(part)};
    named.insert(*position);
  }
  // With a part that is not logged, it may be anything.
  if (named.size() == 1 || named.contains(not_logged)) return {*named.begin()};
  return {*named.begin(), 0, {named.begin(), named.end()}};
}

int LabelReader::read(std::string_view code, const std::string& well, const std::string& file, int line) {
  auto entry = seen_.find(code);
  if (entry == seen_.end()) {
    entry = seen_.emplace(code, understand(code)).first;
    if (!entry->second.position) unknown_.push_back({&*entry, well, {file, line}});
  }
  ++entry->second.rows;
  return entry->second.position.value_or(not_logged);
}

void LabelReader::report(Problems& problems, bool suggest_rename) const {
  if (unknown_.empty() || !keywords_.empty()) return;
  constexpr std::size_t few = 20;  // More codes than these, or long ones, are descriptions.
  bool described = unknown_.size() > few;
  for (std::size_t n = 0; n < unknown_.size(); ++n) {
    const auto& [code, seen] = *unknown_[n].code;
    const std::string& well = unknown_[n].well;
    described |= n < few && split_words(code).size() > 2;
    const std::string& word = seen.unknown_part.empty() ? code : seen.unknown_part;
    const std::optional<std::string> nearest = n < 2 * few ? nearest_word(word, names_) : std::nullopt;
    problems.add(unknown_[n].where,
                 fmt::format("{}unknown {} {}{}{}", well.empty() ? "" : "well " + well + ": ", kind_,
                             quote(word) + (word == code ? "" : " in " + quote(code)),
                             seen.rows > 1 ? ", here and in " + counted(seen.rows - 1, "more row") : "",
                             nearest ? "; did you mean " + quote(*nearest) + "?" : ""));
  }
  problems.advise(
      fmt::format("The study knows the {} {}.{}", kind_, first_few(names_, 20),
                  suggest_rename ? " wells.rename maps other codes to these, or to null for not logged." : ""));
  if (suggest_rename && described && kind_ == "facies")
    problems.advise(
        "For descriptions, wells.keywords finds the facies by their words: {clay: [clay, clays], sand: [sand]}.");
}

void LabelReader::warn(Log& log) const {
  if (!unknown_.empty()) {
    std::vector<const std::pair<const std::string, Code>*> unmatched;
    Index rows = 0;
    Index all_rows = 0;
    for (const auto& entry : seen_) {
      all_rows += entry.second.rows;
      if (!entry.second.position) rows += unmatched.emplace_back(&entry)->second.rows;
    }
    std::ranges::stable_sort(unmatched, std::greater(), [](const auto* entry) { return entry->second.rows; });
    std::vector<std::string> listed(unmatched.size());
    std::ranges::transform(unmatched, listed.begin(), [](const auto* entry) {
      return fmt::format("{} ({})", quote(entry->first), entry->second.rows);
    });
    log.warn(fmt::format("no keyword matches {} of {}, which are not logged. The commonest: {}", rows,
                         counted(all_rows, "row"), first_few(listed, 12)));
  }
  std::map<std::string, std::map<std::string, int>> spellings;
  for (const auto& [code, seen] : seen_) {
    if (seen.position && code.size() <= 8 && !parse_number(code_key(code)) && !renamed_.tells_apart(code) &&
        !own_names_.tells_apart(code))
      spellings[code_key(code)][fold_keeping_case(code)] = *seen.position;
  }
  for (const auto& [key, codes] : spellings) {
    const bool meant = std::ranges::any_of(codes, [](const auto& one) { return case_has_meaning(one.first); });
    if (codes.size() < 2 || codes.begin()->second == not_logged || (key.size() > 2 && !meant)) continue;
    log.warn(
        fmt::format("the codes {} and {} differ by case alone, and both are read as {}. If they are two, give "
                    "both in wells.rename",
                    quote(codes.begin()->first), quote(codes.rbegin()->first), names_[codes.begin()->second]));
  }
}

}  // namespace cyclothem
