#pragma once

#include <deque>
#include <span>
#include <vector>

#include "field/truncated/linear_constraints.hpp"
#include "field/truncated/log_stretches.hpp"
#include "field/truncated/precision_factor.hpp"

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
    bool only_stubborn = false;  ///< Leaves out the stretches that have no islands, and mix well.
  };

  /// `constraints` are the hard ones; those on the values of soft cells are ignored. Only stretches with a soft cell or
  /// with islands are redrawn; `islands` says for each cell's first value whether it has any. The likelihoods and the
  /// maps must outlive it.
  ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints, std::span<const SoftCell> soft,
                const std::vector<bool>& islands, PrecisionFactor precision, bool rough);

  /// The time that each particle adds to a sweep. It is counted, not timed; its unit is about a nanosecond.
  [[nodiscard]] double cost_of_particle() const { return cost_; }

  /// The values must have a positive weight.
  void sweep(const Effort& effort, const RandomStream& stream, std::span<double> values) const;
  /// A sweep that also measures how many particles each stretch needs.
  void warm_up(Index particles, const RandomStream& stream, std::span<double> values);

 private:
  /// The law of one value given those before it in its stretch, and all beyond the stretch.
  struct Step {
    Index value = 0;
    double deviation = 0;
    std::vector<std::pair<Index, float>> regression;  ///< On earlier steps.
    Index oldest_needed = 0;                          ///< By this step or a later one.
  };

  struct Stretch {
    std::vector<const PiecewiseLikelihood*> cells;  ///< Each takes the next steps.
    std::vector<Step> steps;
    bool has_islands = false;
    double least_worth = 1;  ///< The least effective sample size in the warm-up, as a share of the particles.
  };

  class Particles;

  void find_steps(Stretch& stretch, std::span<const Index> values, std::span<double> scratch);
  /// The change of each step's mean from its present value, were the earlier ones to stay.
  [[nodiscard]] std::vector<double> drifts_of(const Stretch& stretch, std::span<const double> whitened) const;
  void redraw(const Stretch& stretch, Particles& swarm, const RandomStream& stream, std::span<double> values,
              std::span<double> whitened) const;

  PrecisionFactor precision_;
  std::deque<PiecewiseLikelihood> hard_;
  std::vector<Stretch> stretches_;
  double cost_ = 0;
};

}  // namespace cyclothem
