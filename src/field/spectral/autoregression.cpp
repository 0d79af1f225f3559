#include "field/spectral/autoregression.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

/// Less is taken for 0, since subnormal numbers are slow.
constexpr float least_carried = 1e-12F;
/// A second-order innovation has a variance of about a³, which rounding would spoil below this. So smooth a
/// correlation has few modes anyway.
constexpr double least_slope = 1e-3;

template <class T>
CYCLOTHEM_VECTORIZED void step_state(T ratio, T slope, std::array<T, 2> gains, const T* innovations,
                                     MatrixView<T> state) {
  T* value = &state(0, 0);
  if (state.rows == 1) {
#pragma omp simd
    for (Index n = 0; n < state.columns; ++n) value[n] = ratio * value[n] + gains[0] * innovations[n];
    return;
  }
  T* rate = &state(1, 0);
#pragma omp simd
  for (Index n = 0; n < state.columns; ++n) {
    value[n] = ratio * (value[n] + slope * rate[n]) + gains[0] * innovations[n];
    rate[n] = ratio * rate[n] + gains[1] * innovations[n];
  }
}

/// `plain` carries Σ ρⁿ · sums, and `sloped` Σ a n ρⁿ · sums. A level's own sums count on the way up.
template <bool Sloped>
CYCLOTHEM_VECTORIZED void add_both_ways(float ratio, float slope, MatrixView<float> sums, MatrixView<float> field) {
  const auto decayed = [=](float value) { return std::abs(value) < least_carried ? 0.0F : ratio * value; };
  float* plain = &sums(field.rows, 0);
  float* sloped = &sums(field.rows + 1, 0);
  for (float* carried : {plain, sloped}) std::fill_n(carried, field.columns, 0.0F);
  for (Index k = 0; k < field.rows; ++k) {
    const float* own = &sums(k, 0);
    float* result = &field(k, 0);
#pragma omp simd
    for (Index i = 0; i < field.columns; ++i) {
      if constexpr (Sloped) result[i] += sloped[i] = decayed(sloped[i] + slope * plain[i]);
      result[i] += plain[i] = decayed(plain[i]) + own[i];
    }
  }
  for (float* carried : {plain, sloped}) std::fill_n(carried, field.columns, 0.0F);
  for (Index k = field.rows - 2; k >= 0; --k) {
    const float* above = &sums(k + 1, 0);
    float* result = &field(k, 0);
#pragma omp simd
    for (Index i = 0; i < field.columns; ++i) {
      if constexpr (Sloped) result[i] += sloped[i] = decayed(sloped[i] + slope * (plain[i] + above[i]));
      result[i] += plain[i] = decayed(plain[i] + above[i]);
    }
  }
}

}  // namespace

std::optional<Autoregression> Autoregression::of(const Structure& structure, const Grid& grid) {
  if (structure.frequency != 0) return std::nullopt;
  const double step = grid.spacing[2] / structure.scale[2];
  const auto [type, smoothness] = structure.vertical;
  if (type == CorrelationType::exponential) return Autoregression(std::exp(-step), 0, grid.nz());
  if (type == CorrelationType::matern && smoothness == 1.5 && step >= least_slope)
    return Autoregression(std::exp(-step), step, grid.nz());
  return std::nullopt;
}

// The three sums are the covariances of the value and the rate that the levels below predict. A level has the
// covariance 1 with each, and its innovation makes up what the prediction lacks.
Autoregression::Autoregression(double ratio, double slope, Index levels)
    : ratio_(ratio < least_carried ? 0 : ratio), slope_(ratio_ == 0 ? 0 : slope), gains_(levels) {
  double value = 0;
  double both = 0;
  double rate = 0;
  for (std::array<double, 2>& gain : gains_) {
    gain[0] = std::sqrt(1 - value);
    gain[1] = slope_ == 0 ? 0 : (1 - both) / gain[0];
    const double rate_now = rate + square(gain[1]);
    value = square(ratio_) * (1 + slope_ * (2 + slope_ * rate_now));
    both = square(ratio_) * (1 + slope_ * rate_now);
    rate = square(ratio_) * rate_now;
  }
}

void Autoregression::step(Index k, double weight, const float* innovations, MatrixView<float> state) const {
  step_state(static_cast<float>(ratio_), static_cast<float>(slope_),
             {static_cast<float>(weight * gains_[k][0]), static_cast<float>(weight * gains_[k][1])}, innovations,
             state);
}

void Autoregression::step(Index k, double weight, const double* innovations, MatrixView<double> state) const {
  step_state(ratio_, slope_, {weight * gains_[k][0], weight * gains_[k][1]}, innovations, state);
}

void Autoregression::add_correlated(MatrixView<float> sums, MatrixView<float> field) const {
  if (order() == 1) return add_both_ways<false>(static_cast<float>(ratio_), 0, sums, field);
  add_both_ways<true>(static_cast<float>(ratio_), static_cast<float>(slope_), sums, field);
}

}  // namespace cyclothem
