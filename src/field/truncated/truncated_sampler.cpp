#include "field/truncated/truncated_sampler.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "field/truncated/island_jumps.hpp"

namespace cyclothem {
namespace {

constexpr int trajectories_in_draw = 8;

// A quarter turn forgets all that the bounds leave free. A value that the prior presses against a bound forgets only a
// third of its height in any one trajectory, however long, so short ones with fresh velocities lie between two long
// ones. The lengths are random, so that no period of the motion can match them.
std::array<double, trajectories_in_draw> trajectory_lengths(const RandomStream& stream) {
  std::array<double, trajectories_in_draw> lengths{pi / 2};
  for (int n = 1; n < trajectories_in_draw; ++n) {
    const double chance = stream.child(n).uniform(0);
    lengths[n] = n + 1 < trajectories_in_draw ? 0.1 + 0.3 * chance : 1.2 + 0.6 * chance;
  }
  return lengths;
}

}  // namespace

TruncatedSampler::TruncatedSampler(const GaussianPrior& prior, LinearConstraints constraints,
                                   const RandomStream& stream, const SamplerOptions& options)
    : prior_(prior), constraints_(std::move(constraints)) {
  warm_up(stream, options);
}

TruncatedSampler::TruncatedSampler(const PriorAtData& prior, LinearConstraints constraints, const RandomStream& stream,
                                   const SamplerOptions& options)
    : prior_(prior), constraints_(std::move(constraints)) {
  if (constraints_.cells.empty() && std::ssize(constraints_.bounds) > options.windows_above)
    by_level_ = std::make_unique<CovarianceByLevel>(prior);
  warm_up(stream, options);
}

void TruncatedSampler::warm_up(const RandomStream& stream, const SamplerOptions& options) {
  for (const MapCell& cell : constraints_.cells) {
    if (constraints_.map->has_islands(cell.facies)) on_islands_.push_back(cell);
  }
  // Logs that reflect a thousand times as often as the prior's own are refused.
  const std::vector<double> typical = typical_reflections(prior_, constraints_);
  most_reflections_ = 1e5 + 1000 * std::accumulate(typical.begin(), typical.end(), 0.0);
  const bool brief = std::ssize(constraints_.bounds) > options.short_warm_up_above && constraints_.cells.empty();
  cooling_steps_ = brief ? 12 : 30;
  // Slower cooling gives islands truer weights, so it is as slow as a fixed amount of work allows.
  if (!on_islands_.empty()) cooling_steps_ = std::clamp(24'000 / static_cast<int>(constraints_.cells.size()), 120, 480);

  PlainDynamics plain(prior_, constraints_);
  std::optional<WindowedDynamics> windowed;
  Dynamics& dynamics = by_level_ ? windowed.emplace(*by_level_, constraints_.bounds) : static_cast<Dynamics&>(plain);
  TrajectoryRecord record;
  bool settled = cool(dynamics, start_, stream.child("cooling"), record);
  for (int round = 0; round < (brief ? 1 : 3) && settled; ++round) {
    if (round < 2) record = {};
    const RandomStream own = stream.child("settling").child(round);
    settled = advance(dynamics, start_, own, prior_.draw(own.child("unconditional")), record);
  }
  diagnostics_ = diagnostics_of(prior_, constraints_, record);
  diagnostics_.settled = settled;
  diagnostics_.windowed = windowed.has_value();
  if (windowed) tuning_ = windowed->tuning();
  most_reflections_ *= 100;  // A draw that is merely unlucky must not end a run.
}

// A start far from the mode would take countless reflections, so the nugget begins at 1, where any start is near it,
// and shrinks by steps. Values also change islands only while it is large, so the steps then crowd there.
bool TruncatedSampler::cool(Dynamics& dynamics, GaussianState& state, const RandomStream& stream,
                            TrajectoryRecord& record) const {
  state.values.resize(constraints_.bounds.size());
  std::ranges::transform(constraints_.bounds, state.values.begin(), middle_of);
  for (const MapCell& cell : constraints_.cells) {
    for (int axis = 0; axis < 2; ++axis) state.values[cell.values[axis]] = cell.start[axis];
  }
  state.nugget = state.values;
  state.weights.assign(state.values.size(), 0);
  for (int step = 0; step < cooling_steps_; ++step) {
    const double part = step / (cooling_steps_ - 1.0);
    const double nugget = std::pow(well_nugget, on_islands_.empty() ? part : (part + 2 * std::pow(part, 5)) / 3);
    const RandomStream own = stream.child(step);
    record = {};
    if (!hmc_trajectory(dynamics, {0.3 + 0.6 * own.uniform(0), nugget, most_reflections_},
                        prior_.draw(own.child("velocity")), own, state, record))
      return false;
    gibbs_scan(constraints_, on_islands_, nugget, own.child("gibbs"), state);
    if (step % 4 == 0) propagative_scan(prior_, constraints_, on_islands_, nugget, own.child("propagative"), state);
  }
  return true;
}

// After trajectories of lengths T, the velocities stand in the values as Σ c_j · v_j with c_j = sin T_j · Π cos T_i
// over the later i. The first length is π / 2, so nothing is left of the start and Σ c_j² = 1. That sum is to be the
// unconditional draw, so each velocity is drawn given it: a rotation mixes what remains of the sum with a fresh draw.
bool TruncatedSampler::advance(Dynamics& dynamics, GaussianState& state, const RandomStream& stream,
                               std::vector<double> unconditional, TrajectoryRecord& record) const {
  const std::array lengths = trajectory_lengths(stream);
  std::array<double, trajectories_in_draw> shares{};
  std::array<double, trajectories_in_draw + 1> norms{};  // Of the shares from each one on.
  double later = 1;
  for (int n = trajectories_in_draw - 1; n >= 0; --n) {
    shares[n] = std::sin(lengths[n]) * later;
    norms[n] = std::hypot(shares[n], norms[n + 1]);
    later *= std::cos(lengths[n]);
  }
  std::vector<double>& remaining = unconditional;
  for (int n = 0; n < trajectories_in_draw; ++n) {
    const RandomStream own = stream.child(n);
    const double cosine = shares[n] / norms[n];
    const double sine = norms[n + 1] / norms[n];
    std::vector<double> velocity = sine > 0 ? prior_.draw(own.child("velocity")) : remaining;
    for (std::size_t i = 0; i < velocity.size(); ++i) {
      const double fresh = velocity[i];
      velocity[i] = cosine * remaining[i] + sine * fresh;
      remaining[i] = sine * remaining[i] - cosine * fresh;
    }
    if (!hmc_trajectory(dynamics, {lengths[n], well_nugget, most_reflections_}, std::move(velocity), own, state,
                        record))
      return false;
    propagative_scan(prior_, constraints_, on_islands_, well_nugget, own.child("propagative"), state);
  }
  return true;
}

GaussianState TruncatedSampler::draw(const RandomStream& stream, std::vector<double> unconditional) const {
  PlainDynamics plain(prior_, constraints_);
  std::optional<WindowedDynamics> windowed;
  Dynamics& dynamics =
      by_level_ ? windowed.emplace(*by_level_, constraints_.bounds, tuning_) : static_cast<Dynamics&>(plain);
  GaussianState state = start_;
  TrajectoryRecord record;
  const RandomStream settling = stream.child("settling");
  bool going = on_islands_.empty() || cool(dynamics, state, stream.child("cooling"), record);
  // Thin beds in close wells under a smooth covariance keep a correlation of up to 0.1 with the start through one
  // round. That shares only 1 % of their variance, so a second round is made only where it costs next to nothing.
  if (going && (!on_islands_.empty() || (!by_level_ && constraints_.cells.empty())))
    going = advance(dynamics, state, settling, prior_.draw(settling.child("unconditional")), record);
  if (!going || !advance(dynamics, state, stream, std::move(unconditional), record))
    throw std::runtime_error("the sampler at the wells is caught between its bounds");
  return state;
}

}  // namespace cyclothem
