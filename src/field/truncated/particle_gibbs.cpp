#include "field/truncated/particle_gibbs.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {

ParticleGibbs::ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints,
                             std::span<const SoftCell> soft, const std::vector<bool>& islands,
                             PrecisionFactor precision, bool rough)
    : precision_(std::move(precision)), rough_(rough), cells_(cells_of_layout(prior.layout())) {
  find_likelihoods(constraints, soft);
  std::vector<double> scratch;
  for (const std::vector<Index>& chosen : choose_stretches(cells_, prior, rough)) {
    const bool has_islands = std::ranges::any_of(chosen, [&](Index cell) { return islands[cells_[cell].values[0]]; });
    if (!has_islands && std::ranges::none_of(chosen, [&](Index cell) { return cells_[cell].soft; })) continue;
    Stretch stretch(cells_, chosen);
    StretchLaw law(StretchLaw::factor_of(precision_.among(stretch.values, scratch)));
    for (Index n = 0; n < std::ssize(law.steps()); ++n)
      cost_ += 6 + 0.3 * static_cast<double>(n - law.steps()[n].oldest_needed);
    stretches_.push_back({std::move(stretch), std::move(law), has_islands});
  }
}

void ParticleGibbs::find_likelihoods(const LinearConstraints& constraints, std::span<const SoftCell> soft) {
  // By each cell's first value.
  std::vector<const PiecewiseLikelihood*> of_soft(constraints.bounds.size());
  std::vector<const MapCell*> on_map(constraints.bounds.size());
  for (const SoftCell& cell : soft) of_soft[cell.values[0]] = cell.likelihood;
  for (const MapCell& cell : constraints.cells) on_map[cell.values[0]] = &cell;
  for (DataCell& cell : cells_) {
    cell.likelihood = of_soft[cell.values[0]];
    cell.soft = cell.likelihood != nullptr;
    if (cell.soft) continue;
    const MapCell* mapped = on_map[cell.values[0]];
    LatentRegion region{{}, mapped != nullptr ? mapped->facies : only_facies(0)};
    for (const Index value : cell.values) region.box.push_back(constraints.bounds[value]);
    cell.likelihood = &hard_.emplace_back(std::vector<PiecewiseLikelihood::Piece>{{std::move(region), 1}},
                                          mapped != nullptr ? mapped->map : nullptr);
  }
}

double ParticleGibbs::Redrawn::redraw(Index particles, ParticleFilter& filter, const RandomStream& stream,
                                      WhitenedValues& state) const {
  const std::vector<double> present = stretch.present(state);
  const ParticleFilter::Result result =
      filter.draw({stretch.cells, law, law.drifts(stretch.pulls(state), present), present, particles}, stream);
  stretch.move(result.departures, state);
  return result.least_worth;
}

// docs/soft-data.md has what these numbers cost, and what they leave of the start.
void ParticleGibbs::sweep(const Effort& effort, JumpSchedule& jumps, const RandomStream& stream,
                          std::span<double> values) const {
  constexpr double effective_particles = 16;
  constexpr double stubborn_worth = 0.2;
  ParticleFilter filter;
  WhitenedValues state(precision_, values);
  jumps.sweep(filter, stream.child("jumps"), state);
  for (std::size_t n = 0; n < stretches_.size(); ++n) {
    const Redrawn& one = stretches_[n];
    const bool stubborn = rough_ && one.least_worth < stubborn_worth;
    if (effort.only_stubborn && !stubborn && !one.has_islands) continue;
    const double most_needed = rough_ || one.has_islands ? 256 : 64;
    const Index needed = 16 * std::lround(std::min(effective_particles / one.least_worth, most_needed) / 16);
    one.redraw(std::max(needed, one.has_islands ? effort.for_islands : effort.particles), filter, stream.child(n),
               state);
  }
}

double ParticleGibbs::cost_of_jumps(const JumpSchedule& jumps) const {
  return 0.5 * static_cast<double>(precision_.entries()) + jumps.cost();
}

void ParticleGibbs::review_beds(const GaussianPrior& prior, double nugget, const RandomStream& stream,
                                std::span<double> values, JumpSchedule& jumps) const {
  ParticleFilter filter;
  WhitenedValues state(precision_, values);
  std::vector<double> scratch;
  std::vector<ThinBed> beds = find_thin_beds(cells_, prior, nugget, values);
  for (std::size_t n = 0; n < beds.size(); ++n) {
    const Index first = beds[n].cells.first;
    jumps.add(first, BedJump(std::move(beds[n]), cells_, precision_, scratch), filter, stream.child(n), state);
  }
  jumps.retune();
}

void ParticleGibbs::warm_up(Index particles, const RandomStream& stream, std::span<double> values) {
  ParticleFilter filter;
  WhitenedValues state(precision_, values);
  for (std::size_t n = 0; n < stretches_.size(); ++n) {
    Redrawn& one = stretches_[n];
    one.least_worth = std::min(one.least_worth, one.redraw(particles, filter, stream.child(n), state));
  }
}

}  // namespace cyclothem
