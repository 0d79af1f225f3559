#include "models/plurigaussian/fit/quick_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/dispatch.hpp"
#include "core/limits.hpp"
#include "core/series.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

constexpr int lattice_points = 256;  // Enough to rank candidates, and a whole number of vector registers.
using Lane = std::array<float, lattice_points>;

/// Abramowitz and Stegun, 26.2.19: within 2e-7.
[[gnu::always_inline]] inline float quick_cdf(float x) {
  const float size = std::min(std::abs(x), 8.0F);
  float p =
      1 +
      size * (0.0498673470F +
              size * (0.0211410061F +
                      size * (0.0032776263F + size * (0.0000380036F + size * (0.0000488906F + size * 0.0000053830F)))));
  for (int doubling = 0; doubling < 4; ++doubling) p *= p;
  return x < 0 ? 0.5F / p : 1 - 0.5F / p;
}

/// Abramowitz and Stegun, 26.2.23: within 5e-4.
[[gnu::always_inline]] inline float quick_quantile(float p) {
  const float t = std::sqrt(-2 * series_log(std::max(std::min(p, 1 - p), 1e-7F)));
  const float size =
      t - (2.515517F + t * (0.802853F + t * 0.010328F)) / (1 + t * (1.432788F + t * (0.189269F + t * 0.001308F)));
  return p < 0.5F ? -size : size;
}

/// One coordinate's step of the transform, on all points.
struct GenzStage {
  Bounds bounds{1, 0};
  Lane mean{};
  Lane drawn{};
  Lane weight{};  ///< The product of the masses so far.
};

CYCLOTHEM_VECTORIZED void integrate_coordinate(GenzStage& stage, float deviation, const Lane& uniform,
                                               const Lane& weight_before, bool draw) {
  const auto lower = static_cast<float>(std::max(stage.bounds.lower, -100.0));
  const auto upper = static_cast<float>(std::min(stage.bounds.upper, 100.0));
  const float inverse = 1 / deviation;
#pragma omp simd
  for (int n = 0; n < lattice_points; ++n) {
    const float below = quick_cdf((lower - stage.mean[n]) * inverse);
    const float mass = std::max(quick_cdf((upper - stage.mean[n]) * inverse) - below, 0.0F);
    stage.weight[n] = mass > 1e-7F && weight_before[n] > 1e-12F ? weight_before[n] * mass : 0;
    stage.drawn[n] = below + uniform[n] * mass;
  }
  if (!draw) return;
#pragma omp simd
  for (int n = 0; n < lattice_points; ++n) stage.drawn[n] = quick_quantile(stage.drawn[n]);
}

/// Box probabilities under one correlation matrix L·Lᵀ. Coordinate i has the mean Σ L(i, k)·y(k) given the earlier
/// ones, and the deviation L(i, i). Each point multiplies up the masses of these intervals, and draws y(i) within each
/// by inversion. Boxes that begin with the same bounds share the work on them.
class GenzIntegrator {
 public:
  explicit GenzIntegrator(const Matrix<double>& correlation)
      : cholesky_(cholesky_factor(correlation)), stages_(cholesky_.rows()) {}

  double operator()(std::span<const Bounds> box) {
    static const Lane ones = [] {
      Lane lane;
      lane.fill(1);
      return lane;
    }();
    std::size_t first = 0;
    while (first < box.size() && stages_[first].bounds == box[first]) ++first;
    for (std::size_t i = first; i < box.size(); ++i) {
      GenzStage& stage = stages_[i];
      stage.bounds = box[i];
      stage.mean.fill(0);
      for (std::size_t k = 0; k < i; ++k) {
        const auto factor = static_cast<float>(cholesky_(i, k));
        for (int n = 0; n < lattice_points; ++n) stage.mean[n] += factor * stages_[k].drawn[n];
      }
      integrate_coordinate(stage, static_cast<float>(std::max(cholesky_(i, i), 1e-4)), uniforms(i),
                           i == 0 ? ones : stages_[i - 1].weight, i + 1 < box.size());
    }
    return std::reduce(stages_.back().weight.begin(), stages_.back().weight.end()) / lattice_points;
  }

 private:
  /// A Korobov lattice. Its generator is odd, so each coordinate takes every midpoint once.
  static const Lane& uniforms(std::size_t coordinate) {
    static const std::vector<Lane> lattice = [] {
      std::vector<Lane> lanes(2 * limits::fields);
      int generator = 1;
      for (Lane& lane : lanes) {
        for (int n = 0; n < lattice_points; ++n)
          lane[n] = (static_cast<float>(n * generator % lattice_points) + 0.5F) / lattice_points;
        generator = generator * 75 % lattice_points;
      }
      return lanes;
    }();
    return lattice[coordinate];
  }

  Matrix<double> cholesky_;
  std::vector<GenzStage> stages_;
};

}  // namespace

Matrix<double> quick_pair_probabilities(const LatentModel& latent, const TruncationRule& rule,
                                        std::span<const double> thresholds, const Point& lag) {
  std::vector<int> fields;  // Those that the rule cuts, in the order in which it does.
  for (const auto& split : rule.splits()) {
    if (std::ranges::count(fields, split.field) == 0) fields.push_back(split.field);
  }
  const Index leaves = std::ssize(rule.leaves());
  const Index n = std::ssize(fields);
  if (n == 0) return {1, 1, 1.0};
  const Matrix<double> all = latent.correlation(std::array{Point{}, lag});
  const auto place = [&](Index i) { return i / n * latent.fields() + fields[i % n]; };
  Matrix<double> correlation(2 * n, 2 * n);
  for (Index i = 0; i < 4 * n * n; ++i) correlation.values()[i] = all(place(i / (2 * n)), place(i % (2 * n)));
  Matrix<Bounds> boxes(leaves, n);
  for (Index leaf = 0; leaf < leaves; ++leaf) {
    const std::vector<Bounds> box = rule.box(rule.leaves()[leaf].path, thresholds);
    for (Index i = 0; i < n; ++i) boxes(leaf, i) = box[fields[i]];
  }

  GenzIntegrator integrate(correlation);
  Matrix<double> joint(leaves, leaves);
  std::vector<Bounds> box(2 * n);
  for (Index a = 0; a < leaves; ++a) {
    for (Index b = 0; b < leaves; ++b) {
      std::ranges::copy(boxes.row(b), std::ranges::copy(boxes.row(a), box.begin()).out);
      joint(a, b) = integrate(box);
    }
  }
  return joint;
}

}  // namespace cyclothem
