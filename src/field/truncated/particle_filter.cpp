#include "field/truncated/particle_filter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>

#include "core/dispatch.hpp"
#include "core/series.hpp"

namespace cyclothem {
namespace {

using EightFloats = float __attribute__((vector_size(32)));

/// The drift, plus the regression on earlier rows. The sums of `lanes` particles stay in registers.
template <Index lanes>
[[gnu::always_inline]] inline void regress_block(const StretchLaw::Step& step, float drift, const float* rows,
                                                 Index stride, float* __restrict means) {
  std::array<EightFloats, lanes / 8> sums{};
  for (const auto& [earlier, weight] : step.regression) {
#pragma GCC unroll 4
    for (Index n = 0; n < lanes / 8; ++n) {
      EightFloats row;
      std::memcpy(&row, rows + earlier * stride + 8 * n, sizeof(row));
      sums[n] += weight * row;
    }
  }
#pragma GCC unroll 4
  for (Index n = 0; n < lanes / 8; ++n) {
    const EightFloats sum = sums[n] + drift;
    std::memcpy(means + 8 * n, &sum, sizeof(sum));
  }
}

CYCLOTHEM_VECTORIZED void regress(const StretchLaw::Step& step, float drift, const float* rows, Index count,
                                  float* __restrict means) {
  constexpr Index block = ParticleFilter::particles_in_block;
  Index first = 0;
  for (; first + 2 * block <= count; first += 2 * block)
    regress_block<2 * block>(step, drift, rows + first, count, means + first);
  if (first < count) regress_block<block>(step, drift, rows + first, count, means + first);
}

CYCLOTHEM_VECTORIZED void inherit(const float* from, const std::int32_t* ancestors, Index count, float* __restrict to) {
#pragma omp simd
  for (Index n = 0; n < count; ++n) to[n] = from[ancestors[n]];
}

CYCLOTHEM_VECTORIZED void scale_and_shift(const float* from, float factor, float shift, Index count, float* to) {
#pragma omp simd
  for (Index n = 0; n < count; ++n) to[n] = factor * from[n] + shift;
}

/// The last bit of a normal number is a fair coin that says nothing of its size.
CYCLOTHEM_VECTORIZED void toss_coins(const float* noise, Index count, float* __restrict coins) {
  for (Index n = 0; n < count; ++n) coins[n] = static_cast<float>(std::bit_cast<std::int32_t>(noise[n]) & 1);
}

/// Where a mean should lie for most of its draws to fall within bounds.
struct GuidedRange {
  float lowest = 0;
  float highest = 0;
  float deviation = 0;

  /// In deviations. A longer shift would lead where no log's weight can make up for the prior's.
  [[nodiscard, gnu::always_inline]] float shift_from(float mean) const {
    const float inside = std::min(std::max(mean, lowest), highest);
    return std::min(std::max((inside - mean) * (1 / deviation), -4.0F), 4.0F);
  }
};

/// Turns standard noise into values about their means, shifted where the coin is 1. Adds to `log_ratios` the logarithm
/// of the shifted density over the plain one, at each value.
CYCLOTHEM_VECTORIZED void draw_guided(GuidedRange range, const float* means, const float* coins, Index count,
                                      float* __restrict noise, float* __restrict log_ratios) {
  for (Index n = 0; n < count; ++n) {
    const float shift = range.shift_from(means[n]);
    const float standard = noise[n] + coins[n] * shift;
    noise[n] = means[n] + range.deviation * standard;
    log_ratios[n] += shift * (standard - shift / 2);
  }
}

/// By the plain density over the even mixture of both.
CYCLOTHEM_VECTORIZED void correct_for_guidance(const float* log_ratios, Index count, float* __restrict likelihoods) {
  for (Index n = 0; n < count; ++n)
    likelihoods[n] *= 2 / (1 + series_exp(std::min(std::max(log_ratios[n], -30.0F), 30.0F)));
}

/// Multiplies the weights, and returns their sum and that of their squares.
CYCLOTHEM_VECTORIZED std::array<float, 2> reweigh(const float* likelihoods, float factor, Index count,
                                                  float* __restrict weights) {
  float sum = 0;
  float squares = 0;
#pragma omp simd reduction(+ : sum, squares)
  for (Index n = 0; n < count; ++n) {
    const float weight = weights[n] * factor * likelihoods[n];
    weights[n] = weight;
    sum += weight;
    squares += weight * weight;
  }
  return {sum, squares};
}

}  // namespace

void ParticleFilter::start(const Task& task, const RandomStream& stream) {
  count_ = task.particles;
  conditional_ = task.conditional;
  for (std::vector<float>* one : {&likelihoods_, &coins_, &log_ratios_}) one->resize(count_);
  codes_.resize(count_);
  weights_.assign(count_, 1);
  const Index size = std::ssize(task.present);
  grown_.reshape(size, count_);
  living_.reshape(size, count_);
  spare_.reshape(size, count_);
  ancestors_.reshape(size, count_);
  resampled_.assign(size, false);
  stream.child("noise").normals(grown_.values());
}

ParticleFilter::Result ParticleFilter::draw(const Task& task, const RandomStream& stream) {
  constexpr float least_sum = 1e-15F;  // The squares of smaller weights would be lost to single precision.
  start(task, stream);
  Result result;
  const auto count = static_cast<float>(count_);
  std::array<float, 2> sums = {count, count};
  Index next = 0;
  for (const PiecewiseLikelihood* cell : task.cells) {
    // Only once half of the particles' worth is lost, since each resampling costs some of their variety.
    if (2 * square(sums[0]) < count * sums[1]) {
      resample(task.law.steps()[next].oldest_needed, next, stream.uniform(next));
      sums[0] = count;
    }
    at_cell_.reshape(cell->values(), count_);
    toss_coins(&grown_(next, 0), count_, coins_.data());
    std::ranges::fill(log_ratios_, 0.0F);
    for (Index n = 0; n < cell->values(); ++n, ++next) {
      const double present = task.present[next];
      const Bounds& wanted = cell->likeliest().box[n];
      grow(task.law.steps()[next], next, task.drifts[next], {wanted.lower - present, wanted.upper - present});
      scale_and_shift(&grown_(next, 0), 1, static_cast<float>(present), count_, &at_cell_(n, 0));
    }
    cell->weigh(at_cell_.view(), codes_, likelihoods_);
    if (conditional_) {
      // A trajectory may leave the present values on the very edge of their constraints.
      likelihoods_[0] = std::max(likelihoods_[0], 1e-9F);
      weights_[0] = std::max(weights_[0], 1e-9F * sums[0]);
    }
    correct_for_guidance(log_ratios_.data(), count_, likelihoods_.data());
    sums = reweigh(likelihoods_.data(), 1 / sums[0], count_, weights_.data());
    if (!conditional_ && sums[0] < least_sum) return {std::vector<float>(grown_.rows()), -infinity, 0};
    result.log_evidence += std::log(sums[0]);
    result.least_worth = std::min<double>(result.least_worth, square(sums[0]) / (count * sums[1]));
  }
  result.departures = trace_back(stream.uniform(next));
  return result;
}

// Half of the particles are guided toward the logged facies (a defensive mixture; Hesterberg, 1995). Else hardly any
// would reach a thin bed that the prior all but forbids, however sure its log.
void ParticleFilter::grow(const StretchLaw::Step& step, Index row, double drift, const Bounds& wanted) {
  float* means = &living_(row, 0);
  regress(step, static_cast<float>(drift), living_.values().data(), count_, means);
  const double margin = std::min(step.deviation, wanted.upper - wanted.lower) / 2;
  const GuidedRange range{static_cast<float>(wanted.lower + margin), static_cast<float>(wanted.upper - margin),
                          static_cast<float>(step.deviation)};
  float* own = &grown_(row, 0);
  if (conditional_) {
    coins_[0] = 0;
    own[0] = -means[0] / range.deviation;
  }
  draw_guided(range, means, coins_.data(), count_, own, log_ratios_.data());
  if (conditional_) own[0] = 0;
  std::copy_n(own, count_, &living_(row, 0));
}

// Systematic resampling, by a comb that wraps round. In its conditional form (Chopin and Singh, 2015) the first tooth
// falls on particle 0.
void ParticleFilter::resample(Index oldest, Index row, double uniform) {
  const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  const std::span<std::int32_t> ancestors = ancestors_.row(row);
  std::ranges::fill(ancestors, 0);
  const double teeth_in_unit = static_cast<double>(count_) / total;
  const double first = conditional_ ? uniform * weights_[0] : uniform / teeth_in_unit;
  double sum = 0;
  for (Index parent = 0; parent < count_; ++parent) {
    sum += weights_[parent];
    // The teeth from here on fall past this parent.
    const auto past = static_cast<Index>((sum - first) * teeth_in_unit + 1);
    if (past < count_) ancestors[past] = static_cast<std::int32_t>(parent + 1);
  }
  for (Index n = 1; n < count_; ++n) ancestors[n] = std::max(ancestors[n], ancestors[n - 1]);
  std::ranges::replace(ancestors, static_cast<std::int32_t>(count_), 0);
  for (Index earlier = oldest; earlier < row; ++earlier)
    inherit(&living_(earlier, 0), ancestors.data(), count_, &spare_(earlier, 0));
  std::swap(living_, spare_);
  resampled_[row] = true;
  std::ranges::fill(weights_, 1.0F);
}

std::vector<float> ParticleFilter::trace_back(double uniform) const {
  double left = uniform * std::accumulate(weights_.begin(), weights_.end(), 0.0);
  Index chosen = count_ - 1;
  for (; chosen > 0 && left >= weights_[chosen]; --chosen) left -= weights_[chosen];
  std::vector<float> departures(grown_.rows());
  for (Index row = grown_.rows() - 1; row >= 0; --row) {
    departures[row] = grown_(row, chosen);
    if (resampled_[row]) chosen = ancestors_(row, chosen);
  }
  return departures;
}

}  // namespace cyclothem
