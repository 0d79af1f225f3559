#include "models/plurigaussian/map_measure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/products.hpp"
#include "models/plurigaussian/power_diagram.hpp"

namespace cyclothem {
namespace {

int next_prime(int after) {
  for (int candidate = after + 1;; ++candidate) {
    int divisor = 2;
    while (candidate % divisor != 0) ++divisor;
    if (divisor == candidate) return candidate;
  }
}

// Each is the value below which the split's low leaves have their share of the host.
std::vector<double> overprint_thresholds(const TruncationRule& rule, std::span<const double> shares,
                                         const std::vector<std::vector<float>>& in_hosts) {
  std::vector<double> result;
  for (const TruncationRule::Split& split : rule.splits()) {
    const int host = rule.leaves()[split.low_leaves.first].label.facies;
    double below = 0;
    for (Index n = 0; n < split.low_leaves.end(); ++n)
      below += rule.leaves()[n].label.facies == host ? rule.share_of_leaf(n, shares) : 0;
    const std::vector<float>& in_host = in_hosts[host];
    if (below <= 0 || below > 1 - 1e-9) {
      result.push_back(below <= 0 ? -infinity : infinity);
    } else if (in_host.size() <
               100) {  // Too few for an empirical quantile: the field is taken to be independent of the host.
      result.push_back(static_cast<float>(normal_quantile(below)));
    } else {
      result.push_back(in_host[std::lround(below * static_cast<double>(in_host.size() - 1))]);
    }
  }
  return result;
}

/// Three fields at the sample's first points, in the order of the last of them.
Matrix<float> ordered_points(const Matrix<float>& z, int last) {
  constexpr Index most_points = Index{1} << 14;  // They are classified anew for each cell under a lateral trend.
  std::vector<Index> order(std::min(z.columns(), most_points));
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index n) { return z(last, n); });
  Matrix<float> points(3, std::ssize(order));
  for (Index n = 0; n < points.columns(); ++n) {
    for (int row = 0; row < 3; ++row) points(row, n) = z(row < 2 ? row : last, order[n]);
  }
  return points;
}

}  // namespace

// Each coordinate is the normal quantile of the radical inverse of the point's number, in a prime base of its own. The
// numbers start at 1, since the quantile of 0 is infinite.
LatentSample::LatentSample(int coordinates, Index points) : points_(coordinates, points) {
  for (int coordinate = 0, base = 2; coordinate < coordinates; ++coordinate, base = next_prime(base)) {
    for (Index point = 0; point < points; ++point) {
      double uniform = 0;
      double digit_value = 1;
      for (Index rest = point + 1; rest > 0; rest /= base)
        uniform += static_cast<double>(rest % base) * (digit_value /= base);
      points_(coordinate, point) = static_cast<float>(normal_quantile(uniform));
    }
  }
}

Matrix<float> LatentSample::correlated(const Matrix<double>& correlation) const {
  const Matrix<double> cholesky = cholesky_factor(correlation);
  const std::vector<float> single(cholesky.values().begin(), cholesky.values().end());
  Matrix<float> result(cholesky.rows(), points_.columns());
  multiply({single.data(), cholesky.rows(), cholesky.rows()}, points_.view().row_range(0, cholesky.rows()),
           result.view());
  return result;
}

MapMeasure::MapMeasure(const TruncationRule& rule, const Matrix<double>& correlation)
    : MapMeasure(rule, correlation, LatentSample(static_cast<int>(correlation.rows()), Index{1} << 17)) {}

MapMeasure::MapMeasure(const TruncationRule& rule, const Matrix<double>& correlation, const LatentSample& sample)
    : proportions(rule.leaves().back().label.facies + 1), starts(proportions.size()), correlation_(correlation(0, 1)) {
  const std::vector<VoronoiNode>& nodes = rule.map()->nodes();
  const Matrix<float> z = sample.correlated(correlation);
  std::vector<int> node_of(z.columns());
  std::vector<Point> sums(nodes.size());  // Of the two fields, and the count.
  for (Index n = 0; n < z.columns(); ++n) {
    Point& sum = sums[node_of[n] = rule.map()->nearest({z(0, n), z(1, n)})];
    sum = {sum[0] + z(0, n), sum[1] + z(1, n), sum[2] + 1};
  }
  std::vector<double> likeliest(proportions.size());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const auto [first, second, count] = sums[node];
    const int facies = nodes[node].facies;
    proportions[facies] += count / static_cast<double>(z.columns());
    if (count > likeliest[facies]) starts[facies] = {first / count, second / count};
    likeliest[facies] = std::max(likeliest[facies], count);
  }
  overprint_field_.resize(proportions.size());
  if (rule.splits().empty()) return;
  if (const int field = rule.splits().front().field; correlation(0, field) != 0 || correlation(1, field) != 0)
    linked_ = ordered_points(z, field);
  for (Index n = 0; n < z.columns(); ++n)
    overprint_field_[nodes[node_of[n]].facies].push_back(z(rule.splits().front().field, n));
  for (std::vector<float>& in_host : overprint_field_) std::ranges::sort(in_host);
}

std::vector<double> MapMeasure::thresholds(const TruncationRule& rule, std::span<const double> shares) const {
  return overprint_thresholds(rule, shares, overprint_field_);
}

std::vector<double> MapMeasure::weighted_thresholds(const TruncationRule& rule, std::span<const double> wanted,
                                                    std::span<const double> nearby,
                                                    std::span<const double> shares) const {
  const std::vector<double> weights =
      solve_map_weights(rule.map()->nodes(), correlation_, wanted, rule.map_weights(nearby));
  std::vector<std::vector<float>> in_hosts(wanted.size());
  if (linked_.rows() > 0) {
    const std::vector<float> single(weights.begin(), weights.end());
    std::vector<std::uint8_t> hosts(linked_.columns());
    rule.map()->classify(&linked_(0, 0), &linked_(1, 0), hosts, {single.data(), std::ssize(single), 1});
    for (Index n = 0; n < linked_.columns(); ++n) in_hosts[hosts[n]].push_back(linked_(2, n));
  }
  std::vector<double> result = overprint_thresholds(rule, shares, in_hosts);
  result.insert(result.end(), weights.begin(), weights.end());
  return result;
}

Matrix<double> sampled_pair_probabilities(const LatentModel& latent, const TruncationRule& rule,
                                          std::span<const double> here, std::span<const double> there, const Point& lag,
                                          const LatentSample& sample) {
  const Matrix<float> z = sample.correlated(latent.correlation(std::array{Point{}, lag}));
  Matrix<std::uint8_t> facies(2, z.columns());
  Matrix<std::uint8_t> overprints = facies;
  for (Index end = 0; end < 2; ++end) {
    const std::span<const double> thresholds = end == 0 ? here : there;
    const std::vector<float> single(thresholds.begin(), thresholds.end());
    rule.classify(z.view().row_range(end * latent.fields(), latent.fields()), {single.data(), std::ssize(single), 1},
                  facies.row(end), overprints.row(end));
  }
  const Index leaves = std::ssize(rule.leaves());
  Matrix<Index> leaf_of(rule.leaves().back().label.facies + 1, 256);
  for (Index n = 0; n < leaves; ++n) leaf_of(rule.leaves()[n].label.facies, rule.leaves()[n].label.overprint) = n;
  Matrix<double> joint(leaves, leaves);
  for (Index n = 0; n < z.columns(); ++n)
    ++joint(leaf_of(facies(0, n), overprints(0, n)), leaf_of(facies(1, n), overprints(1, n)));
  for (double& share : joint.values()) share /= static_cast<double>(z.columns());
  return joint;
}

}  // namespace cyclothem
