#include "inference/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "core/quantile.hpp"
#include "core/special.hpp"

namespace cyclothem {
namespace {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Matrix<double> split_chains(const Matrix<double>& draws) {
  const Index half = draws.columns() / 2;
  Matrix<double> halves(2 * draws.rows(), half);
  for (Index n = 0; n < halves.rows(); ++n)
    std::ranges::copy(n % 2 == 0 ? draws.row(n / 2).first(half) : draws.row(n / 2).last(half), halves.row(n).begin());
  return halves;
}

/// By Blom's formula, as in Vehtari et al. Equal values share their mean rank.
Matrix<double> normal_scores(Matrix<double> draws) {
  std::vector<double> ordered(draws.values().begin(), draws.values().end());
  std::ranges::sort(ordered);
  for (double& value : draws.values()) {
    const auto [first, end] = std::equal_range(ordered.begin(), ordered.end(), value);
    const double rank = static_cast<double>((first - ordered.begin()) + (end - ordered.begin()) + 1) / 2;
    value = normal_quantile((rank - 0.375) / (static_cast<double>(ordered.size()) + 0.25));
  }
  return draws;
}

class ChainMoments {
 public:
  explicit ChainMoments(Matrix<double> draws)
      : centred_(std::move(draws)), length_(static_cast<double>(centred_.columns())) {
    const double overall = mean_of(centred_.values());
    double between = 0;
    for (Index chain = 0; chain < centred_.rows(); ++chain) {
      const double mean = mean_of(centred_.row(chain));
      for (double& value : centred_.row(chain)) value -= mean;
      between += square(mean - overall) / static_cast<double>(centred_.rows() - 1);
    }
    within_ = autocovariance(0) * length_ / (length_ - 1);
    pooled_ = autocovariance(0) + between;
  }

  [[nodiscard]] double r_hat() const { return std::sqrt(pooled_ / within_); }

  /// N / (1 + 2 Σ ρ), with the sum cut off by Geyer's (1992) initial monotone sequence, and at most N · log₁₀ N.
  [[nodiscard]] double effective_size() const {
    const auto all = static_cast<double>(centred_.values().size());
    if (pooled_ == 0) return all;
    double even = 1;
    double pair = 1 + correlation(1);
    double least = infinity;
    double time = -1;
    for (Index lag = 2; lag < centred_.columns() - 2 && pair > 0; lag += 2) {
      least = std::min(least, pair);
      time += 2 * least;
      even = correlation(lag);
      pair = even + correlation(lag + 1);
    }
    if (even > 0 || pair >= 0) time += even;
    return all / std::max(time, 1 / std::log10(all));
  }

 private:
  [[nodiscard]] double autocovariance(Index lag) const {
    double sum = 0;
    for (Index chain = 0; chain < centred_.rows(); ++chain) {
      const std::span<const double> row = centred_.row(chain);
      sum = std::inner_product(row.begin() + lag, row.end(), row.begin(), sum);
    }
    return sum / static_cast<double>(centred_.values().size());
  }
  [[nodiscard]] double correlation(Index lag) const { return 1 - (within_ - autocovariance(lag)) / pooled_; }

  Matrix<double> centred_;
  double length_;
  double within_ = 0;
  double pooled_ = 0;
};

}  // namespace

Convergence diagnose(const Matrix<double>& draws) {
  if (draws.columns() < 4 || std::ranges::min(draws.values()) == std::ranges::max(draws.values())) return {};
  const Matrix<double> halves = split_chains(draws);
  const auto mapped = [&](auto function) {
    Matrix<double> result = halves;
    std::ranges::transform(halves.values(), result.values().begin(), function);
    return result;
  };
  const auto quantile = [](const Matrix<double>& of, double share) {
    return quantile_of({of.values().begin(), of.values().end()}, share);
  };
  const double median = quantile(halves, 0.5);
  const ChainMoments bulk(normal_scores(halves));
  const ChainMoments folded(normal_scores(mapped([&](double value) { return std::abs(value - median); })));
  Convergence result{std::fmax(bulk.r_hat(), folded.r_hat()), bulk.effective_size(), infinity};
  for (const double share : {0.05, 0.95}) {
    const double edge = quantile(draws, share);
    const ChainMoments tail(mapped([&](double value) { return value <= edge ? 1.0 : 0.0; }));
    result.tail_ess = std::min(result.tail_ess, tail.effective_size());
  }
  return result;
}

}  // namespace cyclothem
