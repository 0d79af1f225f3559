#pragma once

#include <optional>
#include <vector>

#include "core/gaussian_box.hpp"
#include "field/gaussian_law.hpp"

namespace cyclothem {

/// The variance of the white noise that the sampler adds to each value. Without it, logs could be too rough for a
/// smooth covariance to match at all in floating point; much more would show as scars at the wells.
constexpr double well_nugget = 1e-4;

/// How hard the bounds press on a law: about 1 on both counts if they come from a draw of that law.
struct Strain {
  /// The mean of xᵀC⁻¹x / n.
  double energy = 0;
  /// For each value, its reflections in a unit of time, and those that a typical draw would give.
  std::vector<double> reflections;
  std::vector<double> typical;
  /// False if the reflections grew past all use, and the sampler gave up.
  bool settled = true;
};

/// Draws a Gaussian vector within bounds by exact Hamiltonian Monte Carlo (Pakman and Paninski, 2014). A path is
/// x·cos t + v·sin t with v drawn from the law, and is reflected where it meets a bound.
class TruncatedSampler {
 public:
  /// Warms up from the stream. The law must outlive the sampler.
  TruncatedSampler(const GaussianLaw& law, const std::vector<Bounds>& bounds, const RandomStream& stream);

  [[nodiscard]] const Strain& strain() const { return strain_; }

  /// A few paths from the warmed-up state: draws from different streams are all but independent.
  [[nodiscard]] GaussianState draw(const RandomStream& stream) const;

 private:
  /// What paths have met.
  struct Record {
    double time = 0;
    double work = 0;  ///< The sum of impulse times bound.
    Index reflections = 0;
    std::vector<double> by_value;
  };

  struct Hit {
    Index value = -1;
    double bound = 0;
    double half_tangent = infinity;  ///< tan(time / 2)
  };

  void warm_up(const RandomStream& stream);
  void measure(const Record& record);
  bool advance(GaussianState& state, const RandomStream& stream, Record& record) const;

  /// Returns false if it gave up.
  bool follow_path(GaussianState& state, double length, double nugget, const RandomStream& stream,
                   Record& record) const;

  /// The first bound met after `time` on a · cos t + b · sin t, if there is one within `window`.
  [[nodiscard]] Hit next_hit(std::span<const double> a, std::span<const double> b, double time, double window) const;

  const GaussianLaw& law_;
  std::vector<Bounds> bounds_;
  double longest_window_;
  std::vector<double> safe_lower_;  ///< A value between these at a window's end has met no bound within it.
  std::vector<double> safe_upper_;
  double most_reflections_ = 0;  ///< In a unit of time.
  GaussianState start_;
  Strain strain_;
};

}  // namespace cyclothem
