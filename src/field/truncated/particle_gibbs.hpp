#pragma once

#include <deque>
#include <span>
#include <vector>

#include "field/truncated/jump_schedule.hpp"
#include "field/truncated/linear_constraints.hpp"

namespace cyclothem {

/// Redraws whole stretches of a log given all other values, by conditional sequential Monte Carlo (particle Gibbs;
/// Andrieu, Doucet and Holenstein, 2010). Particles grow up the stretch from the Gaussian law of each value given those
/// before, and are weighed by the logs. The present values are one of them, and one is chosen at the end.
///
/// With the exact precision, that leaves the posterior unchanged for any number of particles. With enough, the stretch
/// is drawn anew whatever it was, so a whole bed can pass to another island of its facies, or from believed to
/// disbelieved, as often as the posterior asks. Trajectories cannot do the first, and are slow at the second.
class ParticleGibbs {
 public:
  /// What a sweep spends on each stretch. One in which `warm_up` saw a few particles outweigh the rest gets more.
  struct Effort {
    Index particles = 0;
    Index for_islands = 0;
    /// Leaves out the stretches that have no islands, unless they mix badly and no jumps can stand in for them.
    bool only_stubborn = false;
  };

  /// `constraints` are the hard ones; those on the values of soft cells are ignored. Only stretches with a soft cell or
  /// with islands are redrawn; `islands` says for each cell's first value whether it has any. The likelihoods and the
  /// maps must outlive it.
  ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints, std::span<const SoftCell> soft,
                const std::vector<bool>& islands, PrecisionFactor precision, bool rough);

  /// The time that each particle adds to a sweep. It is counted, not timed; its unit is about a nanosecond.
  [[nodiscard]] double cost_of_particle() const { return cost_; }

  /// That of a sweep that redraws no stretch.
  [[nodiscard]] double cost_of_jumps(const JumpSchedule& jumps) const;

  /// The values must have a positive weight. The thin beds jump first.
  void sweep(const Effort& effort, JumpSchedule& jumps, const RandomStream& stream, std::span<double> values) const;
  /// A sweep that also measures how many particles each stretch needs.
  void warm_up(Index particles, const RandomStream& stream, std::span<double> values);
  /// Under a smooth covariance: settles the thin beds, and adds a jump for each, with the guides that suit these
  /// values.
  void review_beds(const GaussianPrior& prior, double nugget, const RandomStream& stream, std::span<double> values,
                   JumpSchedule& jumps) const;

 private:
  struct Redrawn {
    /// Returns the least effective sample size, as a share of the particles.
    double redraw(Index particles, ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state) const;

    Stretch stretch;
    StretchLaw law;
    bool has_islands = false;
    double least_worth = 1;  ///< The least that `redraw` returned in the warm-up.
  };

  void find_likelihoods(const LinearConstraints& constraints, std::span<const SoftCell> soft);

  PrecisionFactor precision_;
  bool rough_;
  std::deque<PiecewiseLikelihood> hard_;
  std::vector<DataCell> cells_;
  std::vector<Redrawn> stretches_;
  double cost_ = 0;
};

}  // namespace cyclothem
