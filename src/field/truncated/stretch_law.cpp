#include "field/truncated/stretch_law.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

/// The step whose effects, in its deviations, are those of each earlier one in turn, from the nearest back.
StretchLaw::Step step_of(double deviation, std::span<const double> effects) {
  constexpr double negligible = 1e-3;
  auto longest = static_cast<std::int32_t>(effects.size());
  while (longest > 0 && std::abs(effects[longest - 1]) <= negligible) --longest;
  std::int32_t stride = 0;
  for (std::int32_t lag = 1; lag <= longest && stride != 1; ++lag) {
    if (std::abs(effects[lag - 1]) > negligible) stride = std::gcd(stride, lag);
  }
  stride = std::max(stride, 1);
  return {deviation, static_cast<std::int32_t>(effects.size()) - longest, stride, longest / stride};
}

CYCLOTHEM_VECTORIZED void substitute_back(std::span<const StretchLaw::Step> steps, const float* all_weights,
                                          double* pulls) {
  for (Index n = std::ssize(steps) - 1; n >= 0; --n) {
    const StretchLaw::Step& step = steps[n];
    const float* weights = all_weights + step.weights_at;
    const double own = pulls[n];
    double* earlier = pulls + step.first;
    if (step.stride == 1) {
#pragma omp simd
      for (Index k = 0; k < step.count; ++k) earlier[k] += weights[k] * own;
    } else {
      for (Index k = 0; k < step.count; ++k) earlier[k * step.stride] += weights[k] * own;
    }
    pulls[n] = -square(step.deviation) * own;
  }
}

}  // namespace

Cholesky StretchLaw::factor_of(const Matrix<double>& precision) {
  Matrix<double> reversed(precision.rows(), precision.rows());
  std::ranges::reverse_copy(precision.values(), reversed.values().begin());
  return Cholesky(std::move(reversed));
}

StretchLaw::StretchLaw(Cholesky factor, std::vector<GaussianSite> sites)
    : sites_(std::move(sites)), steps_(factor.upper().rows()) {
  const Index last = factor.upper().rows() - 1;
  Matrix<double> roots(std::ssize(sites_), last + 1);
  for (Index n = 0; n < roots.rows(); ++n) {
    const GaussianSite& site = sites_[n];
    if (site.precision < 0) throw std::logic_error("a site has a negative precision");
    for (int side = 0; side < 2; ++side)
      roots(n, last - site.values[side]) += std::sqrt(site.precision) * site.normal[side];
  }
  factor.add_products(std::move(roots));
  std::int32_t weights = 0;
  auto oldest = static_cast<std::int32_t>(last);
  for (Index n = last; n >= 0; --n) {
    const std::span<const double> row = factor.upper().row(last - n).subspan(last - n);
    Step& step = steps_[n] = step_of(1 / row[0], row.subspan(1));
    log_deviations_ += std::log(step.deviation);
    step.oldest_needed = oldest = std::min(oldest, step.first);
    step.weights_at = std::exchange(weights, weights + step.count);
  }
  weights_.resize(weights);
  for (Index n = 0; n <= last; ++n) {
    const Step& step = steps_[n];
    const double* row = &factor.upper()(last - n, last - n);
    for (Index k = 0; k < step.count; ++k)
      weights_[step.weights_at + k] = static_cast<float>(-row[n - step.first - k * step.stride] * step.deviation);
  }
}

// With the steps' deviations D and regressions B, the precision is (I − B)ᵀ·D⁻²·(I − B). The drifts are then
// −D²·(I − B)⁻ᵀ times the pulls.
std::vector<double> StretchLaw::drifts(std::vector<double> pulls, std::span<const double> present) const {
  for (const GaussianSite& site : sites_) {
    for (int side = 0; side < 2; ++side)
      pulls[site.values[side]] += site.normal[side] * (site.precision * site.sum_of(present) - site.pull);
  }
  substitute_back(steps_, weights_.data(), pulls.data());
  return pulls;
}

double StretchLaw::log_density(std::span<const double> drifts) const {
  double squares = 0;
  for (std::size_t n = 0; n < steps_.size(); ++n) squares += square(drifts[n] / steps_[n].deviation);
  return -squares / 2 - log_deviations_;
}

double StretchLaw::gain_of_sites(std::span<const double> present, std::span<const float> departures) const {
  double gain = 0;
  for (const GaussianSite& site : sites_) {
    const double change = site.sum_of(departures);
    gain += change * (site.pull - site.precision * (site.sum_of(present) + change / 2));
  }
  return gain;
}

}  // namespace cyclothem
