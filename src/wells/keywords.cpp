#include "wells/keywords.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "core/text.hpp"

namespace cyclothem {
namespace {

std::vector<std::string> folded_words(const std::vector<std::string_view>& words) {
  std::vector<std::string> folded(words.size());
  std::ranges::transform(words, folded.begin(), fold);
  return folded;
}

}  // namespace

std::string propose_keywords(std::span<const std::string> descriptions) {
  constexpr std::string_view materials =
      "clay silt sand gravel peat till loam marl mud chalk coal shale mudstone siltstone sandstone conglomerate "
      "limestone dolomite granite basalt rock bedrock topsoil soil fill";
  std::map<std::string, int> counts;
  for (const std::string& description : descriptions) {
    for (const std::string& word : folded_words(words_of_prose(description)))
      counts[word] += word.size() > 2 && !parse_number(word) ? 1 : 0;
  }
  const auto is_material = [&](const auto& word) { return is_among(word.first, materials); };
  std::vector<std::pair<std::string, int>> words(counts.begin(), counts.end());
  if (std::ranges::count_if(words, is_material) > 1) std::erase_if(words, std::not_fn(is_material));
  std::ranges::stable_sort(words, std::greater(), &std::pair<std::string, int>::second);
  words.resize(std::min<std::size_t>(words.size(), 5));
  std::vector<std::string> entries(words.size());
  std::ranges::transform(words, entries.begin(),
                         [](const auto& word) { return fmt::format("{0}: [{0}]", word.first); });
  return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

Keywords::Keywords(const WellsSpec& spec) {
  for (const auto& [facies, keywords] : spec.keywords) {
    for (const std::string& keyword : keywords) {
      const std::vector<std::string> words = folded_words(words_of_prose(keyword));
      if (!words.empty()) by_first_word_[words.front()].push_back({words, facies});
    }
  }
  for (auto& entry : by_first_word_)
    std::ranges::stable_sort(entry.second, std::greater(), [](const Phrase& phrase) { return phrase.words.size(); });
}

std::optional<std::string> Keywords::facies_of(std::string_view description) const {
  if (empty()) return std::nullopt;
  const std::vector<std::string_view> written = words_of_prose(description);
  const std::vector<std::string> words = folded_words(written);
  std::optional<std::string> first;
  for (std::size_t n = 0; n < words.size(); ++n) {
    const auto phrases = by_first_word_.find(words[n]);
    if (phrases == by_first_word_.end()) continue;
    const auto phrase = std::ranges::find_if(phrases->second, [&](const Phrase& one) {
      return one.words.size() <= words.size() - n && std::equal(one.words.begin(), one.words.end(), &words[n]);
    });
    if (phrase == phrases->second.end()) continue;
    // In a description that is all capitals, this is the first match too. "Sandy CLAY" may be one keyword.
    const auto in_capitals = [](std::string_view word) { return !has_lower_case(word) && fold(word) != word; };
    if (std::ranges::any_of(std::span(written).subspan(n, phrase->words.size()), in_capitals)) return phrase->facies;
    if (!first) first = phrase->facies;
  }
  return first;
}

}  // namespace cyclothem
