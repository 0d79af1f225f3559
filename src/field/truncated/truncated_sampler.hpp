#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "field/truncated/hamiltonian.hpp"
#include "field/truncated/particle_gibbs.hpp"
#include "field/truncated/sampler_options.hpp"
#include "field/truncated/windowed_dynamics.hpp"

namespace cyclothem {

/// Draws a Gaussian vector within linear constraints, by Hamiltonian trajectories that move all its values at once.
class TruncatedSampler {
 public:
  /// Warms up from the stream. The prior and the maps must outlive the sampler.
  TruncatedSampler(const GaussianPrior& prior, LinearConstraints constraints, const RandomStream& stream,
                   const SamplerOptions& options = {});
  /// The same for a prior that allows windows and soft cells. Their likelihoods must outlive the sampler too. On the
  /// values of soft cells, the constraints need only give the starts of map cells.
  TruncatedSampler(const PriorAtData& prior, LinearConstraints constraints, const RandomStream& stream,
                   const SamplerOptions& options = {}, std::vector<SoftCell> soft = {});
  TruncatedSampler(const TruncatedSampler&) = delete;
  TruncatedSampler& operator=(const TruncatedSampler&) = delete;

  /// Its lists are in the order of the prior's values.
  [[nodiscard]] const SamplerDiagnostics& diagnostics() const { return diagnostics_; }

  /// Itself one draw, for a vector that is sampled only once. It is within the constraints even if the sampler has not
  /// settled.
  [[nodiscard]] const GaussianState& warmed_up() const { return start_.state; }

  /// A few trajectories from the warmed-up state: draws from different streams are all but independent. No trajectory
  /// leaves an island, so where there are islands each draw also warms up afresh. Stretches of the logs that have
  /// islands or soft cells are redrawn by particle Gibbs in between.
  ///
  /// With soft cells the start itself moves on as the draws' `number` grows, so ascending numbers are the quickest.
  ///
  /// `unconditional` must be a draw of the prior that is independent of the stream. The result has
  /// values = unconditional + C · weights + nugget, so the same weights condition the whole field that it came from.
  [[nodiscard]] GaussianState draw(const RandomStream& stream, std::vector<double> unconditional,
                                   std::int64_t number = 0) const;

 private:
  class Chain;
  /// What a draw begins with, after so many turns of the chain that all draws share.
  struct Start {
    GaussianState state;
    JumpSchedule jumps;
    std::int64_t turns = 0;
  };

  /// Returns for each value whether its cell has islands.
  std::vector<bool> find_islands();
  [[nodiscard]] bool has_islands() const { return !on_islands_.empty() || !soft_islands_.empty(); }
  /// Between the boxes of a tree the particles pass easily, but less so between the islands of a map.
  [[nodiscard]] bool cools_each_draw() const { return has_islands() && (!particles_ || !constraints_.cells.empty()); }
  /// Many soft values under a smooth covariance need so many trajectories in `settle` that a draw ends with only one.
  [[nodiscard]] bool turns_do_the_mixing() const { return by_level_ && !rough_ && !soft_.empty(); }
  [[nodiscard]] const Start& start_for(std::int64_t number) const;
  void prepare_particles(const PriorAtData& prior, const SamplerOptions& options);
  void budget_particles(const SamplerOptions& options);
  void warm_up(const RandomStream& stream, const SamplerOptions& options);
  void warm_up_particles(const RandomStream& stream);
  bool cool(Chain& chain, GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const;
  /// `left` counts this turn and the later ones of its draw or step.
  bool take_turn(Chain& chain, std::int64_t left, JumpSchedule& jumps, GaussianState& state, const RandomStream& stream,
                 TrajectoryRecord& record) const;
  bool settle(Chain& chain, JumpSchedule& jumps, GaussianState& state, const RandomStream& stream,
              TrajectoryRecord& record) const;
  bool advance(Chain& chain, GaussianState& state, const RandomStream& stream, std::vector<double> unconditional,
               TrajectoryRecord& record) const;

  const GaussianPrior& prior_;
  LinearConstraints constraints_;  ///< Each soft cell is in its first region.
  std::vector<SoftCell> soft_;
  RandomStream common_stream_;
  bool has_hard_values_ = true;
  std::unique_ptr<CovarianceByLevel> by_level_;  ///< Null unless the trajectories go by windows.
  std::unique_ptr<ParticleGibbs> particles_;
  bool rough_ = true;  ///< Whether the particles take the covariance as rough.
  ParticleGibbs::Effort effort_;
  int turns_ = 0;        ///< Of `settle`.
  int plain_turns_ = 0;  ///< The last so many redraw all stretches.
  WindowTuning tuning_;
  std::vector<MapCell> on_islands_;     ///< The hard cells that have islands,
  std::vector<SoftCell> soft_islands_;  ///< and the soft ones.
  int cooling_steps_ = 0;
  double most_reflections_ = 0;  ///< In a unit of time.
  Start start_;
  mutable std::optional<Start> later_;  ///< The last that a draw needed.
  SamplerDiagnostics diagnostics_;
};

}  // namespace cyclothem
