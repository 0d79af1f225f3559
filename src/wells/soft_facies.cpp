#include "wells/soft_facies.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace cyclothem {

SoftFacies::SoftFacies(std::vector<int> names, double chance, std::size_t count)
    : named(std::move(names)), confidence(chance), weights(count) {
  if (count > named.size()) std::ranges::fill(weights, (1 - confidence) / static_cast<double>(count - named.size()));
  for (const int facies : named) weights[facies] = confidence / static_cast<double>(named.size());
}

bool SoftFacies::favours_named() const {
  return confidence * static_cast<double>(weights.size()) > static_cast<double>(named.size());
}

std::string SoftFacies::text(std::span<const std::string> facies) const {
  std::string joined;
  for (const int one : named) joined += (joined.empty() ? "" : "|") + facies[one];
  return joined;
}

std::vector<std::string_view> alternatives_in(std::string_view code) {
  std::vector<std::string_view> parts = split(code, '|');
  std::ranges::transform(parts, parts.begin(), trim);
  return parts;
}

}  // namespace cyclothem
