#include "models/plurigaussian/two_point.hpp"

#include <algorithm>
#include <cmath>

#include "core/special.hpp"
#include "linalg/gaussian_box.hpp"
#include "models/plurigaussian/map_measure.hpp"

namespace cyclothem {
namespace {

/// The correlation among the fields at a point and, last, the standardized slope of one of them. Those with the slope
/// are central differences of the cross-covariances, over a step in which the field changes by about 1e-5.
Matrix<double> correlation_with_slope(const LatentModel& latent, int field, const Point& direction,
                                      double slope_deviation) {
  const int n = latent.fields();
  const Matrix<double> fields = latent.correlation();
  Matrix<double> result(n + 1, n + 1, 1.0);
  const Point ahead = scaled(direction, 1e-5 / slope_deviation);
  const Point behind = scaled(ahead, -1);
  for (int other = 0; other < n; ++other) {
    std::ranges::copy(fields.row(other), result.row(other).begin());
    result(other, n) = result(n, other) =
        (latent.covariance(other, field, ahead) - latent.covariance(other, field, behind)) / 2e-5;
  }
  return result;
}

/// Rice's rate through the face of a box, for a slope of variance 1: the density on it times the mean outward slope.
/// That mean is the integral over u of P(outward slope > u), by Gauss–Legendre quadrature.
double rice_rate(const Matrix<double>& correlation, std::vector<Bounds> face, int field, double threshold,
                 bool rising) {
  static const std::vector<QuadratureNode> rule = gauss_legendre(24);
  constexpr double steepest = 6;  // The normal tail past 6 holds 1e-9.
  face.emplace_back();
  double mean = 0;
  for (const auto& [at, weight] : rule) {
    face.back() = rising ? Bounds{at * steepest, infinity} : Bounds{-infinity, -at * steepest};
    mean += weight * steepest * box_probability_given(correlation, face, field, threshold);
  }
  return normal_density(threshold) * mean;
}

/// Each edge of the map is a face in the coordinates across and along it. The rates go to each facies' first leaf.
void add_map_crossings(const LatentModel& latent, const TruncationRule& rule, const VoronoiMap& map,
                       const Point& direction, Matrix<double>& rates) {
  const double step = 1e-4 / std::sqrt(latent.slope_variance(0, direction) + latent.slope_variance(1, direction));
  const auto covariance = [&](const LatentPair& u, const LatentPair& v, double lag) {
    const Point apart = scaled(direction, lag);
    double sum = 0;
    for (int n = 0; n < 4; ++n) sum += u[n / 2] * v[n % 2] * latent.covariance(n / 2, n % 2, apart);
    return sum;
  };
  const auto leaf_of = [&](int node) {
    const auto facies = [](const TruncationRule::Leaf& leaf) { return leaf.label.facies; };
    return std::ranges::find(rule.leaves(), map.nodes()[node].facies, facies) - rule.leaves().begin();
  };
  for (int node = 0; node < std::ssize(map.nodes()); ++node) {
    for (const auto& [neighbour, across, offset, extent] : map.edges(node)) {
      if (leaf_of(node) == leaf_of(neighbour)) continue;
      const LatentPair along = {-across[1], across[0]};
      const double spread = std::sqrt(covariance(across, across, 0) + 1e-14);
      const double along_spread = std::sqrt(covariance(along, along, 0) + 1e-14);
      const double slope =
          std::sqrt(2 * std::abs(covariance(across, across, 0) - covariance(across, across, step))) / step;
      Matrix<double> correlation(3, 3, 1.0);
      correlation(0, 1) = correlation(1, 0) = covariance(across, along, 0) / (spread * along_spread);
      correlation(0, 2) = correlation(2, 0) = 0;
      correlation(1, 2) = correlation(2, 1) = (covariance(along, across, step) - covariance(along, across, -step)) /
                                              (2 * step * along_spread * slope + 1e-300);
      rates(leaf_of(node), leaf_of(neighbour)) +=
          slope / spread *
          rice_rate(correlation, {{}, {extent.lower / along_spread, extent.upper / along_spread}}, 0, offset / spread,
                    true);
    }
  }
}

bool parts_facies(const TruncationRule& rule, const TruncationRule::Split& split) {
  const auto first = rule.leaves().begin() + split.low_leaves.first;
  return std::any_of(first, rule.leaves().begin() + split.high_leaves.end(),
                     [&](const TruncationRule::Leaf& leaf) { return leaf.label.facies != first->label.facies; });
}

}  // namespace

Matrix<double> pair_probabilities(const LatentModel& latent, const TruncationRule& rule, std::span<const double> here,
                                  std::span<const double> there, const Point& lag) {
  if (rule.map() != nullptr)
    return sampled_pair_probabilities(latent, rule, here, there, lag,
                                      LatentSample(2 * latent.fields(), Index{1} << 19));
  const Index n = std::ssize(rule.leaves());
  Matrix<double> joint(n, n);
  if (lag == Point{}) {
    for (Index a = 0; a < n; ++a)
      joint(a, a) = box_probability(latent.correlation(), rule.box(rule.leaves()[a].path, here));
    return joint;
  }
  const Matrix<double> correlation = latent.correlation(std::array{Point{}, lag});
  for (Index a = 0; a < n; ++a) {
    for (Index b = 0; b < n; ++b) {
      std::vector<Bounds> box = rule.box(rule.leaves()[a].path, here);
      std::ranges::copy(rule.box(rule.leaves()[b].path, there), std::back_inserter(box));
      joint(a, b) = box_probability(correlation, box);
    }
  }
  return joint;
}

bool has_crossing_rates(const LatentModel& latent, const TruncationRule& rule, const Point& direction) {
  if (rule.map() != nullptr)
    return latent.slope_variance(0, direction) + latent.slope_variance(1, direction) < infinity;
  return std::ranges::all_of(rule.splits(), [&](const auto& split) {
    return !parts_facies(rule, split) || latent.slope_variance(split.field, direction) < infinity;
  });
}

Matrix<double> crossing_rates(const LatentModel& latent, const TruncationRule& rule, std::span<const double> thresholds,
                              const Point& direction) {
  Matrix<double> rates(std::ssize(rule.leaves()), std::ssize(rule.leaves()));
  if (rule.map() != nullptr)
    add_map_crossings(latent, rule, VoronoiMap(rule.map()->nodes(), rule.map_weights(thresholds)), direction, rates);
  for (std::size_t s = 0; s < rule.splits().size() && rule.map() == nullptr; ++s) {
    const auto& [field, path, low_leaves, high_leaves] = rule.splits()[s];
    if (!std::isfinite(thresholds[s]) || !parts_facies(rule, rule.splits()[s])) continue;
    const double deviation = std::sqrt(latent.slope_variance(field, direction));
    const Matrix<double> correlation = correlation_with_slope(latent, field, direction, deviation);
    for (Index a = low_leaves.first; a < low_leaves.end(); ++a) {
      for (Index b = high_leaves.first; b < high_leaves.end(); ++b) {
        std::vector<Bounds> face = rule.box(rule.leaves()[a].path, thresholds);
        const std::vector<Bounds> high = rule.box(rule.leaves()[b].path, thresholds);
        if (face[field].empty() || high[field].empty() || face[field].upper != high[field].lower) continue;
        std::ranges::transform(face, high, face.begin(),
                               [](const Bounds& one, const Bounds& other) { return one.within(other); });
        rates(a, b) = deviation * rice_rate(correlation, face, field, thresholds[s], true);
        rates(b, a) = deviation * rice_rate(correlation, face, field, thresholds[s], false);
      }
    }
  }
  return rates;
}

}  // namespace cyclothem
