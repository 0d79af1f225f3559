#pragma once

#include <array>
#include <vector>

#include "field/truncated/particle_filter.hpp"
#include "field/truncated/stretch.hpp"
#include "field/truncated/thin_beds.hpp"

namespace cyclothem {

/// Carries a thin bed between believed and overruled in one move, which leaves the posterior unchanged.
///
/// The stretch about the bed has its plain Gaussian law p₀, and a guided one p_j for each way to believe the logs. The
/// posterior p₀·ℓ is the sum of the parts p₀·ℓ·p_j / Σp (the balance heuristic; Veach and Guibas, 1995). One particle
/// filter runs under each law, and estimates the mean Z_j of the likelihood ℓ there. The present values draw their
/// part, whose filter is conditional on them. Each other filter offers a path, and one of all is taken with the weight
/// Z_j·p₀ / Σp.
class BedJump {
 public:
  /// `scratch` is that of PrecisionFactor::among.
  BedJump(ThinBed bed, std::span<const DataCell> cells, const PrecisionFactor& precision, std::vector<double>& scratch);

  /// Jumps a few times, and keeps the guides that had the most weight. Returns the mean of their doubts.
  double warm_up(ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state);
  /// Returns its *doubt*: the chance that it had of leaving the bed overruled.
  double jump(ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state) const;

  /// The time of a jump. It is counted, not timed; its unit is about a nanosecond.
  [[nodiscard]] double cost() const;

 private:
  /// One from each law.
  struct Offers {
    std::vector<std::vector<float>> departures;
    std::vector<double> chances;
    std::vector<bool> believed;

    [[nodiscard]] double doubt() const;
  };

  /// For each verdict, overruled and then believed, the weight that each law has given it.
  using Shares = std::array<std::vector<double>, 2>;

  /// Keeps the plain law, and so many for each verdict.
  void keep_best(std::array<int, 2> most, double least_share, Shares& shares);
  [[nodiscard]] Offers offers(ParticleFilter& filter, const RandomStream& stream, const WhitenedValues& state) const;
  void take_one(const Offers& offered, const RandomStream& stream, WhitenedValues& state) const;
  /// Whether any of the bed's cells would be as logged.
  [[nodiscard]] bool believed(std::span<const float> departures, const WhitenedValues& state) const;

  Stretch stretch_;
  std::vector<Index> own_cells_;  ///< The bed's, among those of the stretch.
  std::vector<StretchLaw> laws_;  ///< The plain one is first.
};

}  // namespace cyclothem
