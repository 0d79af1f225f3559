#include "field/truncated/truncated_sampler.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "field/truncated/island_jumps.hpp"
#include "field/truncated/sliced_dynamics.hpp"

namespace cyclothem {
namespace {

constexpr int trajectories_in_draw = 8;  // Two long ones, and six short ones between them.

// Before those, a draw with soft cells or islands takes turns of a long trajectory and a sweep of particles.
// docs/soft-data.md and docs/fields.md have what these numbers leave of the start.
constexpr int turns_for_soft_cells = 3;
constexpr int turns_for_islands = 4;
constexpr int short_trajectories_in_turn = 2;  // For hard values, where the turns do all the mixing.
// A thin bed's odds depend on the wells about it, which only the trajectories between its jumps move.
constexpr double fewest_turns_for_jumps = 2;
constexpr double most_turns_for_jumps = 16;
// The common chain's turns add up and a draw's do not, so where they are dear the chain gets more of them.
constexpr int fewest_turns_in_step = 4;
constexpr double fewest_particles = 32;
constexpr double most_particles = 1024;

// A guide that was lucky at one review may be poor once the other wells have moved. The reviews come ever more seldom,
// which keeps their cost small and lets the chain converge (diminishing adaptation; Roberts and Rosenthal, 2007).
bool reviews_beds_at(std::int64_t step) {
  constexpr std::int64_t first = 20;
  return step % first == 0 && std::has_single_bit(static_cast<std::uint64_t>(step / first));
}

// How far along the common chain a draw starts. That goes as the root of its number, so that it costs little even where
// each of many ranks follows all of it. Up to about 100 it is less, since few draws have the set-up to pay for as well.
double steps_before(double number) { return std::min(number * (number + 100) / 800, 2.5 * std::sqrt(number)); }

double long_length(const RandomStream& stream) { return 1.2 + 0.6 * stream.uniform(0); }
double short_length(const RandomStream& stream) { return 0.1 + 0.3 * stream.uniform(0); }

// A quarter turn forgets all that the bounds leave free. A value that the prior presses against a bound forgets only a
// third of its height in any one trajectory, however long, so short ones with fresh velocities lie between two long
// ones. The lengths are random, so that no period of the motion can match them.
std::array<double, trajectories_in_draw> trajectory_lengths(const RandomStream& stream) {
  std::array<double, trajectories_in_draw> lengths{pi / 2};
  for (int n = 1; n < trajectories_in_draw; ++n)
    lengths[n] = n + 1 < trajectories_in_draw ? short_length(stream.child(n)) : long_length(stream.child(n));
  return lengths;
}

}  // namespace

/// What one chain changes as it goes, beside its state.
class TruncatedSampler::Chain {
 public:
  Chain(const TruncatedSampler& sampler, const RandomStream& stream)
      : constraints_(sampler.constraints_), plain_(sampler.prior_, constraints_) {
    if (sampler.by_level_) dynamics_ = &windowed_.emplace(*sampler.by_level_, constraints_.bounds, sampler.tuning_);
    if (!sampler.soft_.empty())
      dynamics_ = &sliced_.emplace(*dynamics_, constraints_, sampler.soft_, stream.child("slices"));
  }
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;

  [[nodiscard]] Dynamics& dynamics() { return *dynamics_; }
  [[nodiscard]] const LinearConstraints& constraints() const { return constraints_; }
  [[nodiscard]] WindowTuning tuning() const { return windowed_ ? windowed_->tuning() : WindowTuning(); }

 private:
  LinearConstraints constraints_;
  PlainDynamics plain_;
  std::optional<WindowedDynamics> windowed_;
  std::optional<SlicedDynamics> sliced_;
  Dynamics* dynamics_ = &plain_;
};

TruncatedSampler::TruncatedSampler(const GaussianPrior& prior, LinearConstraints constraints,
                                   const RandomStream& stream, const SamplerOptions& options)
    : prior_(prior), constraints_(std::move(constraints)) {
  find_islands();
  warm_up(stream, options);
}

TruncatedSampler::TruncatedSampler(const PriorAtData& prior, LinearConstraints constraints, const RandomStream& stream,
                                   const SamplerOptions& options, std::vector<SoftCell> soft)
    : prior_(prior),
      constraints_(std::move(constraints)),
      soft_(std::move(soft)),
      common_stream_(stream.child("common")) {
  const Index size = std::ssize(constraints_.bounds);
  if (constraints_.cells.empty() && size > options.windows_above)
    by_level_ = std::make_unique<CovarianceByLevel>(prior);
  const auto add_values = [](Index sum, const SoftCell& cell) { return sum + std::ssize(cell.values); };
  has_hard_values_ = std::accumulate(soft_.begin(), soft_.end(), Index{0}, add_values) < size;
  for (const SoftCell& cell : soft_) confine(cell, cell.likelihood->first_region(), constraints_);
  prepare_particles(prior, options);
  warm_up(stream, options);
}

void TruncatedSampler::prepare_particles(const PriorAtData& prior, const SamplerOptions& options) {
  const std::vector<bool> islands = find_islands();
  if (soft_.empty() && !has_islands()) return;
  rough_ = PrecisionFactor::is_rough(prior, well_nugget);
  auto method = rough_ ? PrecisionFactor::Method::nearest : PrecisionFactor::Method::near_logs;
  if (std::ssize(islands) <= options.invert_up_to) method = PrecisionFactor::Method::exact;
  particles_ = std::make_unique<ParticleGibbs>(prior, constraints_, soft_, islands,
                                               PrecisionFactor(prior, well_nugget, method), rough_);
}

// The sweeps may take half of what a realization with hard logs does, which keeps soft ones under twice that. The costs
// are in about nanoseconds. Islands and thin beds have no cheaper way to their weights, so they get more.
void TruncatedSampler::budget_particles(const SamplerOptions& options) {
  const auto values = static_cast<double>(constraints_.bounds.size());
  const double reflections = std::accumulate(diagnostics_.reflections.begin(), diagnostics_.reflections.end(), 0.0);
  const double trajectories_cost = 1'000 * values + 3'000 * reflections;
  const double hard_cost = 200'000 + 10 * options.values_on_grid + trajectories_cost;
  const double sweep_cost = hard_cost / 2 / turns_for_soft_cells - 300 * values;  // Less the precision's products.
  const double count = sweep_cost / particles_->cost_of_particle();
  const auto at_least = [&](double least) {
    return 16 * static_cast<Index>(std::clamp(count, least, most_particles) / 16);
  };
  effort_ = {at_least(fewest_particles), at_least(on_islands_.empty() ? 4 * fewest_particles : most_particles / 2)};
  if (!by_level_) {
    plain_turns_ = turns_;
  } else {
    plain_turns_ = rough_ ? turns_for_soft_cells - (count < fewest_particles ? 1 : 0) : 1;
  }
  if (start_.jumps.empty() && !turns_do_the_mixing()) return;
  const double turns = hard_cost / 3 / (trajectories_cost / 3 + particles_->cost_of_jumps(start_.jumps));
  double fewest = turns_do_the_mixing() ? 1 : fewest_turns_for_jumps;
  if (has_islands()) fewest = turns_for_islands;
  turns_ = static_cast<int>(std::clamp(turns, fewest, most_turns_for_jumps));
}

std::vector<bool> TruncatedSampler::find_islands() {
  std::vector<bool> soft(constraints_.bounds.size());
  std::vector<bool> found = soft;
  for (const SoftCell& cell : soft_) {
    soft[cell.values[0]] = true;
    if (cell.likelihood->has_islands()) found[soft_islands_.emplace_back(cell).values[0]] = true;
  }
  for (const MapCell& cell : constraints_.cells) {
    if (!soft[cell.values[0]] && cell.map->has_islands(cell.facies))
      found[on_islands_.emplace_back(cell).values[0]] = true;
  }
  return found;
}

void TruncatedSampler::warm_up(const RandomStream& stream, const SamplerOptions& options) {
  // Logs that reflect a thousand times as often as the prior's own are refused.
  const std::vector<double> typical = typical_reflections(prior_, constraints_);
  most_reflections_ = 1e5 + 1000 * std::accumulate(typical.begin(), typical.end(), 0.0);
  const bool brief = std::ssize(constraints_.bounds) > options.short_warm_up_above && constraints_.cells.empty();
  cooling_steps_ = brief ? 12 : 30;
  // Slower cooling gives islands truer weights for the particles to start from.
  if (!on_islands_.empty()) cooling_steps_ = 120;
  turns_ = has_islands() ? turns_for_islands : turns_for_soft_cells;

  Chain chain(*this, stream);
  TrajectoryRecord record;
  bool settled = cool(chain, start_.state, stream.child("cooling"), record);
  if (settled && particles_ && !cools_each_draw()) warm_up_particles(stream.child("particles"));
  const auto round = [&](const RandomStream& own) {
    return advance(chain, start_.state, own, prior_.draw(own.child("unconditional")), record);
  };
  for (int n = 0; n < (brief ? 1 : 3) && settled; ++n) {
    if (n < 2) record = {};
    settled = round(stream.child("settling").child(n));
  }
  if (settled && !rough_ && !soft_.empty()) {
    particles_->review_beds(prior_, well_nugget, stream.child("jumps"), start_.state.values, start_.jumps);
    settled = round(stream.child("jumped"));
  }
  diagnostics_ = diagnostics_of(prior_, constraints_, record);
  diagnostics_.settled = settled;
  diagnostics_.windowed = by_level_ != nullptr;
  tuning_ = chain.tuning();
  if (settled && particles_) budget_particles(options);
  most_reflections_ *= 100;  // A draw that is merely unlucky must not end a run.
}

// Cooling alone leaves too many soft cells as they are logged. Under a smooth covariance the jumps do most of that
// work, and many values then make do with one small sweep.
void TruncatedSampler::warm_up_particles(const RandomStream& stream) {
  const bool small = by_level_ && !rough_ && !has_islands();
  for (int turn = 0; turn < (small ? 1 : turns_for_soft_cells); ++turn)
    particles_->warm_up((small ? 1 : 4) * static_cast<Index>(fewest_particles), stream.child(turn),
                        start_.state.values);
}

// A start far from the mode would take countless reflections, so the nugget begins at 1, where any start is near it,
// and shrinks by steps. Values also change islands only while it is large, so the steps then crowd there.
bool TruncatedSampler::cool(Chain& chain, GaussianState& state, const RandomStream& stream,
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
    const double nugget = std::pow(well_nugget, has_islands() ? (part + 2 * std::pow(part, 5)) / 3 : part);
    const RandomStream own = stream.child(step);
    record = {};
    if (!hmc_trajectory(chain.dynamics(), {0.3 + 0.6 * own.uniform(0), nugget, most_reflections_},
                        prior_.draw(own.child("velocity")), own, state, record))
      return false;
    gibbs_scan(on_islands_, nugget, own.child("gibbs"), state);
    if (step % 4 == 0)
      propagative_scan(prior_, chain.constraints(), on_islands_, nugget, own.child("propagative"), state);
    gibbs_scan(soft_islands_, nugget, own.child("soft"), state);
  }
  return true;
}

// After trajectories of lengths T, the velocities stand in the values as Σ c_j · v_j with c_j = sin T_j · Π cos T_i
// over the later i. The first length is π / 2, so nothing is left of the start and Σ c_j² = 1. That sum is to be the
// unconditional draw, so each velocity is drawn given it: a rotation mixes what remains of the sum with a fresh draw.
bool TruncatedSampler::advance(Chain& chain, GaussianState& state, const RandomStream& stream,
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
    if (!hmc_trajectory(chain.dynamics(), {lengths[n], well_nugget, most_reflections_}, std::move(velocity), own, state,
                        record))
      return false;
    propagative_scan(prior_, chain.constraints(), on_islands_, well_nugget, own.child("propagative"), state);
  }
  return true;
}

// The particles keep only the values of the state. That is enough, since `advance` forgets the rest.
bool TruncatedSampler::take_turn(Chain& chain, std::int64_t left, JumpSchedule& jumps, GaussianState& state,
                                 const RandomStream& stream, TrajectoryRecord& record) const {
  // Through many values the trajectories are the dearer part, and under a rough covariance the particles do without.
  int trajectories = by_level_ && rough_ ? 0 : 1;
  if (turns_do_the_mixing() && has_hard_values_) trajectories += short_trajectories_in_turn;
  for (int n = 0; n < trajectories; ++n) {
    const RandomStream one = stream.child(n);
    const double length = n == 0 ? long_length(one) : short_length(one);
    if (!hmc_trajectory(chain.dynamics(), {length, well_nugget, most_reflections_}, prior_.draw(one.child("velocity")),
                        one, state, record))
      return false;
  }
  particles_->sweep({effort_.particles, effort_.for_islands, left > plain_turns_}, jumps, stream.child("particles"),
                    state.values);
  return true;
}

bool TruncatedSampler::settle(Chain& chain, JumpSchedule& jumps, GaussianState& state, const RandomStream& stream,
                              TrajectoryRecord& record) const {
  if (!particles_) {
    // Thin beds in close wells under a smooth covariance keep a correlation of up to 0.1 with the start through one
    // round. That shares only 1 % of their variance, so a second round is made only where it costs next to nothing.
    const bool again = has_islands() || (!by_level_ && constraints_.cells.empty());
    return !again || advance(chain, state, stream, prior_.draw(stream.child("unconditional")), record);
  }
  for (int turn = 0; turn < turns_; ++turn) {
    if (!take_turn(chain, turns_ - turn, jumps, state, stream.child(turn), record)) return false;
  }
  return true;
}

// Draws from one start would all keep part of its verdict on each bed, however many they were. Along a chain their mean
// tends to that of the law.
const TruncatedSampler::Start& TruncatedSampler::start_for(std::int64_t number) const {
  if (soft_.empty() || cools_each_draw()) return start_;
  const int in_step = std::max(turns_, turns_do_the_mixing() ? fewest_turns_in_step : 1);
  const auto turns = static_cast<std::int64_t>(in_step * steps_before(static_cast<double>(number)));
  if (!later_ || later_->turns > turns) later_ = start_;
  for (; later_->turns < turns; ++later_->turns) {
    const RandomStream own = common_stream_.child(later_->turns);
    Chain chain(*this, own);
    TrajectoryRecord record;
    GaussianState next = later_->state;
    const std::int64_t left = in_step - later_->turns % in_step;
    if (!rough_ && left == in_step && reviews_beds_at(later_->turns / in_step))
      particles_->review_beds(prior_, well_nugget, own.child("jumps"), next.values, later_->jumps);
    if (take_turn(chain, left, later_->jumps, next, own.child("turn"), record)) later_->state = std::move(next);
    later_->jumps.retune();
  }
  return *later_;
}

GaussianState TruncatedSampler::draw(const RandomStream& stream, std::vector<double> unconditional,
                                     std::int64_t number) const {
  Chain chain(*this, stream);
  const Start& start = start_for(number);
  GaussianState state = start.state;
  JumpSchedule jumps = start.jumps;
  TrajectoryRecord record;
  bool free = (!cools_each_draw() || cool(chain, state, stream.child("cooling"), record)) &&
              settle(chain, jumps, state, stream.child("settling"), record);
  if (free && turns_do_the_mixing()) {
    free = hmc_trajectory(chain.dynamics(), {pi / 2, well_nugget, most_reflections_}, std::move(unconditional),
                          stream.child("last"), state, record);
  } else if (free) {
    free = advance(chain, state, stream, std::move(unconditional), record);
  }
  if (!free) throw std::runtime_error("the sampler at the wells is caught between its bounds");
  return state;
}

}  // namespace cyclothem
