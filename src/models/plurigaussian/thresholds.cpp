#include "models/plurigaussian/thresholds.hpp"

#include <algorithm>
#include <cmath>

#include "core/special.hpp"
#include "linalg/gaussian_box.hpp"

namespace cyclothem {
namespace {

/// The quantile at `part` of a standard normal truncated to the bounds. It works from the nearer tail, to keep its
/// digits. This is the threshold wherever the field is independent of the others that bound the box.
double threshold_in_interval(const Bounds& bounds, double part) {
  const double mass = normal_mass(bounds.lower, bounds.upper);
  const double below = normal_cdf(bounds.lower) + part * mass;
  return below < 0.5 ? normal_quantile(below) : -normal_quantile(normal_cdf(-bounds.upper) + (1 - part) * mass);
}

/// Newton's method, with bisection where a step leaves the bracket. It measures the smaller side, whose relative error
/// matters. The derivative of the mass is φ(t) · P(box | field = t).
double threshold_in_box(const Matrix<double>& correlation, std::vector<Bounds> box, int field, double low_mass,
                        double high_mass, double guess) {
  const Bounds whole = box[field];
  // The normal tail past 9 holds 1e-19.
  Bounds bracket{std::max(whole.lower, -9.0), std::min(whole.upper, 9.0)};
  const bool from_below = low_mass < high_mass;
  double threshold = guess;
  for (int step = 0; step < 60; ++step) {
    if (!(threshold > bracket.lower && threshold < bracket.upper)) threshold = (bracket.lower + bracket.upper) / 2;
    box[field] = from_below ? Bounds{whole.lower, threshold} : Bounds{threshold, whole.upper};
    const double mass = box_probability(correlation, box);
    const double wanted = std::min(low_mass, high_mass);
    const double excess = from_below ? mass - wanted : wanted - mass;
    (excess > 0 ? bracket.upper : bracket.lower) = threshold;
    const double slope = normal_density(threshold) * box_probability_given(correlation, box, field, threshold);
    const double next = threshold - excess / slope;
    // What a step leaves is about the square of its size.
    if (std::abs(excess) < 2e-3 * wanted && std::abs(next - threshold) < 2e-3) return next;
    threshold = next;
  }
  return (bracket.lower + bracket.upper) / 2;
}

}  // namespace

std::vector<double> solve_thresholds(const TruncationRule& rule, const Matrix<double>& correlation,
                                     std::span<const double> proportions, std::span<const double> nearby,
                                     std::span<const double> shares) {
  const auto mass_of = [&](const Range& leaves) {
    double sum = 0;
    for (Index n = leaves.first; n < leaves.end(); ++n)
      sum += rule.share_of_leaf(n, shares) * proportions[rule.leaves()[n].label.facies];
    return sum;
  };
  std::vector<double> thresholds;
  thresholds.reserve(rule.splits().size());
  for (const auto& [field, path, low_leaves, high_leaves] : rule.splits()) {
    const double low = mass_of(low_leaves);
    const double high = mass_of(high_leaves);
    if (low == 0 || high == 0) {
      thresholds.push_back(high == 0 ? infinity : -infinity);
      continue;
    }
    const std::vector<Bounds> box = rule.box(path, thresholds);
    double threshold = threshold_in_interval(box[field], low / (low + high));
    for (int other = 0; other < std::ssize(box); ++other) {
      if (other == field || box[other].free() || correlation(other, field) == 0) continue;
      if (!nearby.empty() && std::isfinite(nearby[thresholds.size()])) threshold = nearby[thresholds.size()];
      threshold = threshold_in_box(correlation, box, field, low, high, threshold);
      break;
    }
    thresholds.push_back(static_cast<float>(threshold));
  }
  return thresholds;
}

}  // namespace cyclothem
