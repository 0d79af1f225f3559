#include "models/plurigaussian/fit/bounded_likelihood.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/products.hpp"

namespace cyclothem {
namespace {

constexpr Index arguments_of_structure = 3;

/// A correlation at a distance in scales, and its derivative by the logarithm of the scale.
std::pair<double, double> correlation_and_slope(const CorrelationFunction& function, double distance) {
  constexpr double step = 1e-4;
  constexpr double faint = 1e-12;  // Products of fainter ones could be subnormal, which is slow.
  const double value = function(distance);
  if (value < faint) return {0, 0};
  return {value, (value - function(distance * (1 + step))) / step};
}

}  // namespace

LikelihoodExpansion::LikelihoodExpansion(Covariance near)
    : about(std::move(near)),
      score(arguments_of_structure * about.size()),
      information(std::ssize(score), std::ssize(score)) {}

double LikelihoodExpansion::operator()(const Covariance& covariance) const {
  std::vector<double> change;
  for (std::size_t n = 0; n < about.size(); ++n) {
    change.insert(change.end(),
                  {std::log(covariance[n].scale[0] / about[n].scale[0]),
                   std::log(covariance[n].scale[2] / about[n].scale[2]), covariance[n].variance - about[n].variance});
  }
  double sum = 0;
  for (Index n = 0; n < information.rows(); ++n)
    sum += change[n] * (score[n] - std::inner_product(change.begin(), change.end(), &information(n, 0), 0.0) / 2);
  return sum;
}

/// A structure's correlations with their slopes: among the wells, and by the levels between two cells.
struct BoundedLikelihood::Factors {
  Matrix<std::pair<double, double>> lateral;
  std::vector<std::pair<double, double>> vertical;
};

BoundedLikelihood::BoundedLikelihood(std::vector<BoundedCell> cells, const Grid& grid)
    : cells_(std::move(cells)), cell_height_(grid.spacing[2]) {
  const auto [lowest, highest] = std::ranges::minmax(cells_, {}, &BoundedCell::k);
  longest_lag_ = highest.k - lowest.k;
  std::vector<Column> columns;
  for (const BoundedCell& cell : cells_) {
    if (columns.empty() || columns.back() != cell.column) columns.push_back(cell.column);
    wells_.push_back(std::ssize(columns) - 1);
  }
  distances_ = {std::ssize(columns), std::ssize(columns)};
  for (Index a = 0; a < distances_.rows(); ++a) {
    for (Index b = 0; b < distances_.rows(); ++b) distances_(a, b) = grid.distance(columns[a], columns[b]);
  }
  // The first step is from no measurements, under which each value is standard normal.
  measured_.assign(cells_.size(), 0);
  error_variances_.assign(cells_.size(), 1e6);
  for (Index n = 0; n < std::ssize(cells_); ++n) refine(n, 0, 1 / (1 + error_variances_[n]));
}

BoundedLikelihood::Factors BoundedLikelihood::factors_of(const Structure& structure) const {
  Factors factors{{distances_.rows(), distances_.rows()}, std::vector<std::pair<double, double>>(longest_lag_ + 1)};
  for (Index a = 0; a < distances_.rows(); ++a) {
    for (Index b = 0; b <= a; ++b) {
      factors.lateral(a, b) = factors.lateral(b, a) =
          correlation_and_slope(structure.lateral, distances_(a, b) / structure.scale[0]);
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
        covariance(a, b) += structure.variance * lateral(wells_[a], wells_[b]).first *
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
        const auto [across, across_slope] = lateral(wells_[a], wells_[b]);
        const auto [up, up_slope] = vertical[std::abs(cells_[a].k - cells_[b].k)];
        const std::array slopes = {across_slope * up, across * up_slope, across * up};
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
