#include "models/plurigaussian/map_measure.hpp"

#include <algorithm>
#include <cmath>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

int next_prime(int after) {
  for (int candidate = after + 1;; ++candidate) {
    int divisor = 2;
    while (candidate % divisor != 0) ++divisor;
    if (divisor == candidate) return candidate;
  }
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
    : proportions(rule.leaves().back().label.facies + 1), starts(proportions.size()) {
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
  for (Index n = 0; n < z.columns(); ++n)
    overprint_field_[nodes[node_of[n]].facies].push_back(z(rule.splits().front().field, n));
  for (std::vector<float>& in_host : overprint_field_) std::ranges::sort(in_host);
}

// Each is the value below which the split's low leaves have their share of the host.
std::vector<double> MapMeasure::thresholds(const TruncationRule& rule, std::span<const double> shares) const {
  std::vector<double> result;
  for (const TruncationRule::Split& split : rule.splits()) {
    const int host = rule.leaves()[split.low_leaves.first].label.facies;
    double below = 0;
    for (Index n = 0; n < split.low_leaves.end(); ++n)
      below += rule.leaves()[n].label.facies == host ? rule.share_of_leaf(n, shares) : 0;
    const std::vector<float>& in_host = overprint_field_[host];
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

Matrix<double> sampled_pair_probabilities(const LatentModel& latent, const TruncationRule& rule,
                                          std::span<const double> thresholds, const Point& lag,
                                          const LatentSample& sample) {
  const Matrix<float> z = sample.correlated(latent.correlation(std::array{Point{}, lag}));
  const std::vector<float> single(thresholds.begin(), thresholds.end());
  Matrix<std::uint8_t> facies(2, z.columns());
  Matrix<std::uint8_t> overprints = facies;
  for (Index end = 0; end < 2; ++end) {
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
