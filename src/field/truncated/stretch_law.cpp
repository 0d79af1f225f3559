#include "field/truncated/stretch_law.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/cholesky.hpp"

namespace cyclothem {

// The precision, in reverse order, is Uᵀ·U. A row of U gives one value's law given those before it.
StretchLaw::StretchLaw(const Matrix<double>& precision, std::vector<GaussianSite> sites)
    : sites_(std::move(sites)), steps_(precision.rows()) {
  constexpr double negligible = 1e-3;  // In deviations: what a unit change of one earlier value does to a mean.
  const Index last = precision.rows() - 1;
  Matrix<double> reversed = precision;
  std::ranges::reverse(reversed.values());
  for (const GaussianSite& site : sites_) {
    for (int a = 0; a < 2; ++a) {
      for (int b = 0; b < 2; ++b)
        reversed(last - site.values[a], last - site.values[b]) += site.precision * site.normal[a] * site.normal[b];
    }
  }
  const Cholesky factor(std::move(reversed));
  for (Index n = last, oldest = last; n >= 0; --n) {
    Step& step = steps_[n];
    step.deviation = 1 / factor.upper()(last - n, last - n);
    log_deviations_ += std::log(step.deviation);
    step.regression.reserve(n);
    for (std::int32_t earlier = 0; earlier < n; ++earlier) {
      const double effect = -factor.upper()(last - n, last - earlier);
      if (std::abs(effect) > negligible)
        step.regression.emplace_back(earlier, static_cast<float>(effect * step.deviation));
    }
    step.regression.shrink_to_fit();
    step.oldest_needed = oldest = std::min(oldest, step.regression.empty() ? n : step.regression.front().first);
  }
}

// With the steps' deviations D and regressions B, the precision is (I − B)ᵀ·D⁻²·(I − B). The drifts are then
// −D²·(I − B)⁻ᵀ times the pulls.
std::vector<double> StretchLaw::drifts(std::vector<double> pulls, std::span<const double> present) const {
  for (const GaussianSite& site : sites_) {
    for (int side = 0; side < 2; ++side)
      pulls[site.values[side]] += site.normal[side] * (site.precision * site.sum_of(present) - site.pull);
  }
  for (Index n = std::ssize(pulls) - 1; n >= 0; --n) {
    const double own = pulls[n];
    for (const auto& [earlier, weight] : steps_[n].regression) pulls[earlier] += weight * own;
    pulls[n] = -square(steps_[n].deviation) * own;
  }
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
