#include "models/plurigaussian/fit/curve_choice.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "core/special.hpp"
#include "inference/paired_errors.hpp"

namespace cyclothem {
namespace {

constexpr int trend_folds = 5;  // The usual number: each fit still sees four fifths of the wells.

}  // namespace

std::size_t wells_with(const BinarySamples& samples, bool outcome) {
  std::set<int> groups;
  for (std::size_t n = 0; n < samples.groups.size(); ++n) {
    if (samples.outcomes[n] == outcome) groups.insert(samples.groups[n]);
  }
  return groups.size();
}

void group_by_district(BinarySamples& samples, double radius) {
  constexpr int fewest_districts = 20;  // Enough to give the errors a standard error.
  const std::vector<std::array<double, 2>>& wells = samples.places;
  const auto extent = [&](int axis) {
    const auto [least, most] = std::ranges::minmax(wells, {}, [&](const auto& well) { return well[axis]; });
    return most[axis] - least[axis];
  };
  const double width = std::max(extent(0), extent(1));
  if (width == 0) return;
  std::vector<int> district(wells.size());
  std::vector<double> distance(wells.size(), infinity);  // From the centre of its district.
  std::vector<std::array<double, 2>> centres;
  while (std::ranges::max(distance) > (std::ssize(centres) < fewest_districts ? 0 : radius * width)) {
    const auto [x, y] = centres.emplace_back(wells[std::ranges::max_element(distance) - distance.begin()]);
    for (std::size_t w = 0; w < wells.size(); ++w) {
      const double from_centre = std::hypot(wells[w][0] - x, wells[w][1] - y);
      if (from_centre >= distance[w]) continue;
      distance[w] = from_centre;
      district[w] = static_cast<int>(centres.size()) - 1;
    }
  }
  for (int& group : samples.groups) group = district[group];
  samples.places = std::move(centres);
}

std::vector<double> errors_by_group(const AdditiveProbit& model, const BinarySamples& samples) {
  std::vector<double> errors = cross_validate_probit(model, samples, trend_folds);
  std::vector<double> counts(errors.size());
  for (const int group : samples.groups) ++counts[group];
  for (std::size_t n = 0; n < errors.size(); ++n) errors[n] /= std::sqrt(counts[n]);
  return errors;
}

std::optional<std::size_t> choose_trial(std::span<const std::vector<double>> trials, std::span<const double> present) {
  const auto total = [](const std::vector<double>& errors) { return std::reduce(errors.begin(), errors.end()); };
  std::optional<std::size_t> best;
  for (std::size_t n = 0; n < trials.size(); ++n) {
    if (clearly_lower(trials[n], present) && (!best || total(trials[n]) < total(trials[*best]))) best = n;
  }
  if (!best) return best;
  std::size_t smoothest = *best - *best % curve_steps.size();
  while (smoothest < *best && clearly_lower(trials[*best], trials[smoothest])) ++smoothest;
  return smoothest;
}

}  // namespace cyclothem
