#include "wells/keywords.hpp"

#include <algorithm>
#include <span>

#include "core/text.hpp"

namespace cyclothem {
namespace {

std::vector<std::string> folded_words(const std::vector<std::string_view>& words) {
  std::vector<std::string> folded(words.size());
  std::ranges::transform(words, folded.begin(), fold);
  return folded;
}

}  // namespace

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
