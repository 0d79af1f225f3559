#include "models/plurigaussian/fit/curve_choice.hpp"
#include "inference/paired_errors.hpp"

#include <numeric>
#include <set>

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

std::vector<double> errors_by_well(const AdditiveProbit& model, const BinarySamples& samples) {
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
