#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "wells/wells_spec.hpp"

namespace cyclothem {

/// More facies than these are descriptions that nobody has grouped yet.
constexpr std::size_t most_plausible_facies = 30;

/// A start for `wells.keywords`, as YAML: the commonest names of soils and rocks in the descriptions, or else their
/// commonest words.
std::string propose_keywords(std::span<const std::string> descriptions);

/// Finds the facies of a driller's description by `wells.keywords`.
///
/// Whole words match, in any case, and a keyword may have several. A match in capitals within lower-case text wins,
/// since that is how the standards for describing soils mark the main constituent. Otherwise the first in the
/// description wins, and of those that begin together the longest.
class Keywords {
 public:
  explicit Keywords(const WellsSpec& spec);

  [[nodiscard]] bool empty() const { return by_first_word_.empty(); }
  [[nodiscard]] std::optional<std::string> facies_of(std::string_view description) const;

 private:
  struct Phrase {
    std::vector<std::string> words;
    std::string facies;
  };
  std::map<std::string, std::vector<Phrase>> by_first_word_;  ///< The longest first.
};

}  // namespace cyclothem
