#include "models/plurigaussian/fit/bounded_likelihood.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>
#include <utility>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/products.hpp"
#include "models/plurigaussian/fit/elongation.hpp"

namespace cyclothem {
namespace {

constexpr Index arguments_of_structure = 5;
constexpr double slope_step = 1e-4;  // Of the differences that give the slopes.

std::array<double, arguments_of_structure> arguments_of(const Structure& structure) {
  const Elongation elongation = elongation_of(structure);
  return {std::log(mean_lateral_scale(structure)), std::log(structure.scale[2]), elongation[0], elongation[1],
          structure.variance};
}

/// A correlation at a distance in scales, and its derivative by the logarithm of the scale.
std::pair<double, double> correlation_and_slope(const CorrelationFunction& function, double distance) {
  constexpr double faint = 1e-12;  // Products of fainter ones could be subnormal, which is slow.
  const double value = function(distance);
  if (value < faint) return {0, 0};
  return {value, (value - function(distance * (1 + slope_step))) / slope_step};
}

}  // namespace

LikelihoodExpansion::LikelihoodExpansion(Covariance near)
    : about(std::move(near)),
      score(arguments_of_structure * about.size()),
      information(std::ssize(score), std::ssize(score)) {}

double LikelihoodExpansion::operator()(const Covariance& covariance) const {
  std::vector<double> change;
  for (std::size_t n = 0; n < about.size(); ++n) {
    std::ranges::transform(arguments_of(covariance[n]), arguments_of(about[n]), std::back_inserter(change),
                           std::minus());
  }
  double sum = 0;
  for (Index n = 0; n < information.rows(); ++n)
    sum += change[n] * (score[n] - std::inner_product(change.begin(), change.end(), &information(n, 0), 0.0) / 2);
  return sum;
}

/// A structure's correlations with their slopes: among the wells, and by the levels between two cells.
struct BoundedLikelihood::Factors {
  struct Lateral {
    double value = 0;
    double by_scale = 0;
    Elongation by_elongation{};
  };

  Matrix<Lateral> lateral;
  std::vector<std::pair<double, double>> vertical;
};

BoundedLikelihood::BoundedLikelihood(std::vector<BoundedCell> cells, const Grid& grid)
    : cells_(std::move(cells)), cell_height_(grid.spacing[2]) {
  const auto [lowest, highest] = std::ranges::minmax(cells_, {}, &BoundedCell::k);
  longest_lag_ = highest.k - lowest.k;
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    if (n == 0 || cells_[n - 1].column != cells_[n].column) places_.push_back(grid.lag({}, cells_[n].column));
    wells_.push_back(std::ssize(places_) - 1);
  }
  // The first step is from no measurements, under which each value is standard normal.
  measured_.assign(cells_.size(), 0);
  error_variances_.assign(cells_.size(), 1e6);
  for (Index n = 0; n < std::ssize(cells_); ++n) refine(n, 0, 1 / (1 + error_variances_[n]));
}

BoundedLikelihood::Factors BoundedLikelihood::factors_of(const Structure& structure) const {
  const Index wells = std::ssize(places_);
  Factors factors{{wells, wells}, std::vector<std::pair<double, double>>(longest_lag_ + 1)};
  const auto [first, second] = elongation_of(structure);
  const std::array nudged = {with_elongation(structure, {first + slope_step, second}),
                             with_elongation(structure, {first, second + slope_step})};
  for (Index a = 0; a < wells; ++a) {
    factors.lateral(a, a).value = 1;
    for (Index b = 0; b < a; ++b) {
      const double east = places_[a][0] - places_[b][0];
      const double north = places_[a][1] - places_[b][1];
      const double distance = structure.lateral_distance(east, north);
      const auto [value, slope] = correlation_and_slope(structure.lateral, distance);
      const auto slope_to = [&, by_scale = slope](const Structure& other) {
        return by_scale * (1 - other.lateral_distance(east, north) / distance) / slope_step;
      };
      factors.lateral(a, b) = factors.lateral(b, a) = {value, slope, {slope_to(nudged[0]), slope_to(nudged[1])}};
    }
  }
  for (Index lag = 0; lag <= longest_lag_; ++lag) {
    factors.vertical[lag] =
        correlation_and_slope(structure.vertical, static_cast<double>(lag) * cell_height_ / structure.scale[2]);
  }
  return factors;
}

// The cell's kriging weight and precision give its law under all other measurements. Its own is then the one that
// moves that law as the bounds do.
void BoundedLikelihood::refine(Index cell, double weight, double precision) {
  constexpr double blur = 0.01;    // The variance of a bound, so that no cell can be impossible.
  constexpr double damping = 0.6;  // All cells are refined at once, and would overshoot together.
  const double mean = measured_[cell] - weight / precision;
  const double variance = std::max(1 / precision - error_variances_[cell], 1e-6);
  const double deviation = std::sqrt(variance + blur);
  const Bounds& bounds = cells_[cell].bounds;
  const TruncatedNormal within((bounds.lower - mean) / deviation, (bounds.upper - mean) / deviation);
  const double curvature = std::clamp(within.narrowing, 1e-6, 1.0) / square(deviation);
  const double wanted = curvature / (1 - variance * curvature);
  const double pull = wanted * mean + within.mean / deviation * (1 + variance * wanted);
  const double blended = std::lerp(1 / error_variances_[cell], wanted, damping);
  measured_[cell] = std::lerp(measured_[cell] / error_variances_[cell], pull, damping) / blended;
  error_variances_[cell] = 1 / blended;
}

// With the measurements m, the inverse P of their covariance K and the weights w = P·m, the score is
// ½ tr((w·wᵀ − P)·K′). The information is the average one of Gilmour, Thompson and Cullis (1995), ½ wᵀ·K′·P·K′·w.
void BoundedLikelihood::add_to(LikelihoodExpansion& expansion) {
  const Index size = std::ssize(cells_);
  std::vector<Factors> factors;
  Matrix<double> covariance(size, size);
  for (const Structure& structure : expansion.about) {
    const auto& [lateral, vertical] = factors.emplace_back(factors_of(structure));
    for (Index a = 0; a < size; ++a) {
      for (Index b = a; b < size; ++b) {
        covariance(a, b) += structure.variance * lateral(wells_[a], wells_[b]).value *
                            vertical[std::abs(cells_[a].k - cells_[b].k)].first;
      }
    }
  }
  for (Index a = 0; a < size; ++a) covariance(a, a) += error_variances_[a];
  const Cholesky factor(std::move(covariance));
  const Matrix<double> precision = factor.inverse();
  std::vector<double> weights = measured_;
  factor.solve({weights.data(), 1, size});

  Matrix<double> pushes(expansion.information.rows(), size);  // K′·w for each argument.
  for (Index s = 0; s < std::ssize(factors); ++s) {
    const auto& [lateral, vertical] = factors[s];
    for (Index a = 0; a < size; ++a) {
      std::array<double, arguments_of_structure> push{};
      std::array<double, arguments_of_structure> trace{};
      for (Index b = 0; b < size; ++b) {
        const Factors::Lateral& across = lateral(wells_[a], wells_[b]);
        const auto [up, up_slope] = vertical[std::abs(cells_[a].k - cells_[b].k)];
        const std::array slopes = {across.by_scale * up, across.value * up_slope, across.by_elongation[0] * up,
                                   across.by_elongation[1] * up, across.value * up};
        for (Index n = 0; n < arguments_of_structure; ++n) {
          push[n] += slopes[n] * weights[b];
          trace[n] += slopes[n] * precision(a, b);
        }
      }
      for (Index n = 0; n < arguments_of_structure; ++n) {
        const double variance = n + 1 < arguments_of_structure ? expansion.about[s].variance : 1;
        pushes(arguments_of_structure * s + n, a) = variance * push[n];
        expansion.score[arguments_of_structure * s + n] += variance * (weights[a] * push[n] - trace[n]) / 2;
      }
    }
  }
  Matrix<double> solved = pushes;
  factor.solve(solved.view());
  multiply(pushes.view(), solved.view(), expansion.information.view(),
           {.transpose_b = true, .scale = 0.5, .add = true});
  for (Index n = 0; n < size; ++n) refine(n, weights[n], precision(n, n));
}

}  // namespace cyclothem
