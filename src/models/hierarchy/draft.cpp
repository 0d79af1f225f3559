#include "models/hierarchy/draft.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <string>
#include <vector>

namespace cyclothem {
namespace {
/// A unit comes after all that some well logs beneath it.
std::string hierarchy_of(const Wells& wells, const std::vector<std::string>& units) {
  if (units.empty()) throw InputError({wells.files.front()}, "the wells have no column of units, or it is empty");
  Matrix<int> above(std::ssize(units), std::ssize(units));
  for (const Well& well : wells.wells) {
    std::set<int> higher;
    for (const Segment& segment : well.segments) {
      if (segment.label.unit == not_logged) continue;
      for (const int other : higher) above(other, segment.label.unit) = static_cast<int>(other != segment.label.unit);
      higher.insert(segment.label.unit);
    }
  }
  std::vector<Index> left(units.size());
  std::iota(left.begin(), left.end(), 0);
  std::string text =
      "model:\n  type: hierarchy\n  units:              # oldest first; each may take any type of model\n";
  while (!left.empty()) {
    const auto oldest = std::ranges::min_element(left, {}, [&](Index unit) {
      return std::ranges::count_if(left, [&](Index other) { return above(unit, other) > 0; });
    });
    text += "    - name: " + Value(units[*oldest]).yaml();
    left.erase(oldest);
    if (!left.empty())
      text += "      top: {mean: auto, covariance: {type: spherical, range: auto, variance: auto}, contact: onlap}\n";
    text +=
        "      model: {type: surfaces, covariance: {type: cubic, range: auto, variance: auto}, erosion: 0.1, alpha: "
        "0.8}\n";
  }
  return text;
}

}  // namespace

ModelDraft draft_hierarchy(const Setting& site, bool asked) {
  return asked ? ModelDraft{hierarchy_of(site.wells, site.names.units)} : ModelDraft();
}

}  // namespace cyclothem
