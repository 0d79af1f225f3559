#include "analysis/cycle.hpp"

#include <algorithm>
#include <map>
#include <string>

namespace cyclothem {

// Held and Karp's recursion: of the paths through one set of facies to one end, only the likeliest can matter.
Cycle likeliest_cycle(const Matrix<double>& embedded, std::span<const double> proportions) {
  std::vector<int> present;
  for (int n = 0; n < std::ssize(proportions); ++n) {
    if (proportions[n] > 0) present.push_back(n);
  }
  if (present.size() < 2) return {};
  // 16 facies have at most 8 · C(15, 8) = 51,480 states of one length, so nothing is cut. With more, the beam keeps the
  // whole search to about two million extensions of a path.
  const std::size_t beam = present.size() <= 16 ? 60'000 : 2'000'000 / present.size() / present.size();
  std::vector<Cycle> paths = {{{present.front()}, 1}};
  for (std::size_t length = 1; length < present.size(); ++length) {
    std::map<std::string, Cycle> longer;  // By a mark for each facies passed, and another for the last.
    for (const Cycle& path : paths) {
      std::string passed(proportions.size(), ' ');
      for (const int facies : path.facies) passed[facies] = '+';
      for (const int next : present) {
        const double probability = path.probability * embedded(path.facies.back(), next);
        if (passed[next] != ' ' || !(probability > 0)) continue;
        Cycle& best = longer[std::string(passed).replace(next, 1, 1, '>')];
        if (probability <= best.probability) continue;
        best = {path.facies, probability};
        best.facies.push_back(next);
      }
    }
    paths.clear();
    for (auto& entry : longer) paths.push_back(std::move(entry.second));
    std::ranges::stable_sort(paths, std::greater(), &Cycle::probability);
    paths.resize(std::min(paths.size(), beam));
  }
  Cycle best;
  for (Cycle& path : paths) {
    path.probability *= embedded(path.facies.back(), present.front());
    if (path.probability > best.probability) best = path;
  }
  return best;
}

}  // namespace cyclothem
