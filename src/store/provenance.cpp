#include "store/provenance.hpp"

#include <algorithm>

namespace cyclothem {

std::size_t Provenance::build_of(std::int64_t number) const {
  const auto last_claim = std::find_if(claims.rbegin(), claims.rend(), [&](const Claim& one) {
    const auto [build, first, last, step] = one;
    return number >= first && number <= last && step > 0 && (number - first) % step == 0;
  });
  return last_claim == claims.rend() ? 0 : last_claim->front();
}

void Provenance::claim(std::size_t build, std::span<const std::int64_t> numbers) {
  if (std::ranges::all_of(numbers, [&](std::int64_t number) { return build_of(number) == build; })) return;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    const std::int64_t step = first + 1 < numbers.size() ? numbers[first + 1] - numbers[first] : 1;
    while (last + 1 < numbers.size() && numbers[last + 1] - numbers[last] == step) ++last;
    claims.push_back({static_cast<std::int64_t>(build), numbers[first], numbers[last], step});
  }
}

}  // namespace cyclothem
