#pragma once

#include <vector>

#include "field/gaussian_law.hpp"
#include "field/walls.hpp"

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
  /// Warms up from the stream. The law and the map must outlive the sampler.
  TruncatedSampler(const GaussianLaw& law, Walls walls, const RandomStream& stream);

  [[nodiscard]] const Strain& strain() const { return strain_; }

  /// Itself one draw, for a law that is sampled only once. It is within the walls even if the sampler has not settled.
  [[nodiscard]] const GaussianState& warmed_up() const { return start_; }

  /// A few paths from the warmed-up state: draws from different streams are all but independent. No path leaves
  /// an island of a map, so where there are islands each draw also warms up afresh, and jumps between its paths.
  [[nodiscard]] GaussianState draw(const RandomStream& stream) const;

 private:
  /// What paths have met.
  struct Record {
    double time = 0;
    double work = 0;  ///< The sum of impulse times bound.
    Index reflections = 0;
    std::vector<double> by_value;
  };

  void warm_up(const RandomStream& stream);
  bool cool(GaussianState& state, const RandomStream& stream, Record& record) const;
  void measure(const Record& record);
  bool advance(GaussianState& state, const RandomStream& stream, Record& record) const;

  /// Returns false if it gave up.
  bool follow_path(GaussianState& state, double length, double nugget, const RandomStream& stream,
                   Record& record) const;

  const GaussianLaw& law_;
  Walls walls_;
  std::vector<MapCell> on_islands_;
  double most_reflections_ = 0;  ///< In a unit of time.
  GaussianState start_;
  Strain strain_;
};

}  // namespace cyclothem
