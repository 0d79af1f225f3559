#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "linalg/cholesky.hpp"

namespace cyclothem {

/// Stands in for a bound on s = Σ normal · value, by the factor exp(pull · s − precision · s² / 2).
struct GaussianSite {
  std::array<Index, 2> values{};  ///< Their places in a stretch. With one value, the second weight is 0.
  std::array<double, 2> normal{1, 0};
  double precision = 0;  ///< Not negative.
  double pull = 0;

  [[nodiscard]] double sum_of(const auto& all) const { return normal[0] * all[values[0]] + normal[1] * all[values[1]]; }
};

/// The Gaussian law of a stretch's values given all others, as one value after another. It is in departures from their
/// present values, so that of all the values it needs only the precision's pull on the stretch.
class StretchLaw {
 public:
  /// The law of one value given those before it.
  struct Step {
    double deviation = 0;
    // It is regressed on `count` earlier steps, from `first` on. Unlinked fields take turns, and so have a stride.
    std::int32_t first = 0;
    std::int32_t stride = 1;
    std::int32_t count = 0;
    std::int32_t weights_at = 0;
    std::int32_t oldest_needed = 0;  ///< By this step or a later one.
  };

  /// Of the values' precision, in reverse order. A row of it gives one value's law given those before it.
  static Cholesky factor_of(const Matrix<double>& precision);

  /// The sites, if any, multiply the law.
  explicit StretchLaw(Cholesky factor, std::vector<GaussianSite> sites = {});

  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  [[nodiscard]] std::span<const float> regression(const Step& step) const {
    return std::span(weights_).subspan(step.weights_at, step.count);
  }

  /// The change of each step's mean from its present value, were the earlier ones to stay.
  [[nodiscard]] std::vector<double> drifts(std::vector<double> pulls, std::span<const double> present) const;
  /// At the present values, but for a constant that all laws of the stretch share.
  [[nodiscard]] double log_density(std::span<const double> drifts) const;
  /// How much some departures add to the logarithm of the sites' factor.
  [[nodiscard]] double gain_of_sites(std::span<const double> present, std::span<const float> departures) const;

 private:
  std::vector<GaussianSite> sites_;
  std::vector<Step> steps_;
  std::vector<float> weights_;
  double log_deviations_ = 0;
};

}  // namespace cyclothem
