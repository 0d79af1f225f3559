#include "field/truncated/particle_gibbs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/dispatch.hpp"
#include "core/series.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

CYCLOTHEM_VECTORIZED void add_multiple(float factor, const float* from, Index count, float* __restrict to) {
  for (Index n = 0; n < count; ++n) to[n] += factor * from[n];
}

CYCLOTHEM_VECTORIZED void scale_and_shift(const float* from, float factor, float shift, Index count, float* to) {
#pragma omp simd
  for (Index n = 0; n < count; ++n) to[n] = factor * from[n] + shift;
}

/// The last bit of a normal number is a fair coin that says nothing of its size.
CYCLOTHEM_VECTORIZED void toss_coins(const float* noise, Index count, float* __restrict coins) {
  for (Index n = 0; n < count; ++n) coins[n] = static_cast<float>(std::bit_cast<std::int32_t>(noise[n]) & 1);
}

/// Where a mean should lie for most of its draws to fall within bounds.
struct GuidedRange {
  float lowest = 0;
  float highest = 0;
  float deviation = 0;

  /// In deviations. A longer shift would lead where no log's weight can make up for the prior's.
  [[nodiscard, gnu::always_inline]] float shift_from(float mean) const {
    const float inside = std::min(std::max(mean, lowest), highest);
    return std::min(std::max((inside - mean) * (1 / deviation), -4.0F), 4.0F);
  }
};

/// Turns standard noise into values about their means, shifted where the coin is 1. Adds to `log_ratios` the logarithm
/// of the shifted density over the plain one, at each value.
CYCLOTHEM_VECTORIZED void draw_guided(GuidedRange range, const float* means, const float* coins, Index count,
                                      float* __restrict noise, float* __restrict log_ratios) {
  for (Index n = 0; n < count; ++n) {
    const float shift = range.shift_from(means[n]);
    const float standard = noise[n] + coins[n] * shift;
    noise[n] = means[n] + range.deviation * standard;
    log_ratios[n] += shift * (standard - shift / 2);
  }
}

/// By the plain density over the even mixture of both.
CYCLOTHEM_VECTORIZED void correct_for_guidance(const float* log_ratios, Index count, float* __restrict likelihoods) {
  for (Index n = 0; n < count; ++n)
    likelihoods[n] *= 2 / (1 + series_exp(std::min(std::max(log_ratios[n], -30.0F), 30.0F)));
}

/// Multiplies the weights, and returns their sum and that of their squares.
CYCLOTHEM_VECTORIZED std::array<float, 2> reweigh(const float* likelihoods, float factor, Index count,
                                                  float* __restrict weights) {
  float sum = 0;
  float squares = 0;
#pragma omp simd reduction(+ : sum, squares)
  for (Index n = 0; n < count; ++n) {
    const float weight = weights[n] * factor * likelihoods[n];
    weights[n] = weight;
    sum += weight;
    squares += weight * weight;
  }
  return {sum, squares};
}

}  // namespace

/// The particles of one stretch at a time, as departures from its present values. Particle 0 stays at those.
class ParticleGibbs::Particles {
 public:
  void resize(Index count) {
    count_ = count;
    for (std::vector<float>* one : {&weights_, &likelihoods_, &coins_, &log_ratios_}) one->resize(count);
    codes_.resize(count);
  }

  /// Returns the departures of the particle that is chosen.
  std::vector<float> draw(const Stretch& stretch, std::span<const double> drifts, std::span<const double> values,
                          const RandomStream& stream) {
    const Index size = std::ssize(stretch.steps);
    grown_.reshape(size, count_);
    living_.reshape(size, count_);
    ancestors_.reshape(size, count_);
    resampled_.assign(size, false);
    stream.child("noise").normals(grown_.values());
    std::ranges::fill(weights_, 1.0F);
    std::array<float, 2> sums = {static_cast<float>(count_), static_cast<float>(count_)};
    least_worth_ = 1;
    Index next = 0;
    for (const PiecewiseLikelihood* cell : stretch.cells) {
      // Only once half of the particles' worth is lost, since each resampling costs some of their variety.
      if (2 * square(sums[0]) < static_cast<float>(count_) * sums[1]) {
        resample(stretch.steps[next].oldest_needed, next, stream.uniform(next));
        sums[0] = static_cast<float>(count_);
      }
      at_cell_.reshape(cell->values(), count_);
      toss_coins(&grown_(next, 0), count_, coins_.data());
      std::ranges::fill(log_ratios_, 0.0F);
      for (Index n = 0; n < cell->values(); ++n, ++next) {
        const double present = values[stretch.steps[next].value];
        const Bounds& wanted = cell->likeliest().box[n];
        grow(stretch.steps[next], next, drifts[next], {wanted.lower - present, wanted.upper - present});
        scale_and_shift(&grown_(next, 0), 1, static_cast<float>(present), count_, &at_cell_(n, 0));
      }
      cell->weigh(at_cell_.view(), codes_, likelihoods_);
      // A trajectory may leave the present values on the very edge of their constraints.
      likelihoods_[0] = std::max(likelihoods_[0], 1e-9F);
      correct_for_guidance(log_ratios_.data(), count_, likelihoods_.data());
      weights_[0] = std::max(weights_[0], 1e-9F * sums[0]);
      sums = reweigh(likelihoods_.data(), 1 / sums[0], count_, weights_.data());
      least_worth_ = std::min(least_worth_, square(sums[0]) / (static_cast<float>(count_) * sums[1]));
    }
    return trace_back(stream.uniform(size));
  }

  /// The least effective sample size in the last draw, as a share of the particles.
  [[nodiscard]] double least_worth() const { return least_worth_; }

 private:
  /// Half of the particles are guided toward the logged facies (a defensive mixture; Hesterberg, 1995). Else hardly any
  /// would reach a thin bed that the prior all but forbids, however sure its log.
  void grow(const Step& step, Index row, double drift, const Bounds& wanted) {
    float* means = &living_(row, 0);
    std::fill_n(means, count_, static_cast<float>(drift));
    for (const auto& [earlier, factor] : step.regression) add_multiple(factor, &living_(earlier, 0), count_, means);
    const double margin = std::min(step.deviation, wanted.upper - wanted.lower) / 2;
    const GuidedRange range{static_cast<float>(wanted.lower + margin), static_cast<float>(wanted.upper - margin),
                            static_cast<float>(step.deviation)};
    float* own = &grown_(row, 0);
    coins_[0] = 0;
    own[0] = -means[0] / range.deviation;
    draw_guided(range, means, coins_.data(), count_, own, log_ratios_.data());
    own[0] = 0;
    std::copy_n(own, count_, &living_(row, 0));
  }

  /// Conditional systematic resampling (Chopin and Singh, 2015): the comb's first tooth falls on particle 0, and it
  /// wraps round.
  void resample(Index oldest, Index row, double uniform) {
    const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    const std::span<std::int32_t> ancestors = ancestors_.row(row);
    std::ranges::fill(ancestors, 0);
    const double first = uniform * weights_[0];
    const double teeth_in_unit = static_cast<double>(count_) / total;
    double sum = 0;
    for (Index parent = 0; parent < count_; ++parent) {
      sum += weights_[parent];
      // The teeth from here on fall past this parent.
      const auto past = static_cast<Index>((sum - first) * teeth_in_unit + 1);
      if (past < count_) ancestors[past] = static_cast<std::int32_t>(parent + 1);
    }
    for (Index n = 1; n < count_; ++n) ancestors[n] = std::max(ancestors[n], ancestors[n - 1]);
    std::ranges::replace(ancestors, static_cast<std::int32_t>(count_), 0);
    for (Index earlier = oldest; earlier < row; ++earlier) {
      std::ranges::copy(living_.row(earlier), likelihoods_.begin());
      for (Index n = 0; n < count_; ++n) living_(earlier, n) = likelihoods_[ancestors[n]];
    }
    resampled_[row] = true;
    std::ranges::fill(weights_, 1.0F);
  }

  [[nodiscard]] std::vector<float> trace_back(double uniform) const {
    double left = uniform * std::accumulate(weights_.begin(), weights_.end(), 0.0);
    Index chosen = count_ - 1;
    for (; chosen > 0 && left >= weights_[chosen]; --chosen) left -= weights_[chosen];
    std::vector<float> departures(grown_.rows());
    for (Index row = grown_.rows() - 1; row >= 0; --row) {
      departures[row] = grown_(row, chosen);
      if (resampled_[row]) chosen = ancestors_(row, chosen);
    }
    return departures;
  }

  Index count_ = 0;
  double least_worth_ = 1;
  Matrix<float> grown_;             ///< [step, particle], as each was drawn.
  Matrix<float> living_;            ///< The same for the ancestors of the present particles, as far back as needed.
  Matrix<std::int32_t> ancestors_;  ///< For the steps before which the particles were resampled.
  std::vector<bool> resampled_;
  Matrix<float> at_cell_;
  std::vector<float> weights_;
  std::vector<float> likelihoods_;
  std::vector<float> coins_;
  std::vector<float> log_ratios_;
  std::vector<std::uint8_t> codes_;
};

ParticleGibbs::ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints,
                             std::span<const SoftCell> soft, const std::vector<bool>& islands,
                             PrecisionFactor precision, bool rough)
    : precision_(std::move(precision)) {
  // By each cell's first value.
  std::vector<const PiecewiseLikelihood*> likelihoods(islands.size());
  std::vector<const MapCell*> on_map(islands.size());
  for (const SoftCell& cell : soft) likelihoods[cell.values[0]] = cell.likelihood;
  const std::vector<bool> is_soft(likelihoods.begin(), likelihoods.end());
  for (const MapCell& cell : constraints.cells) on_map[cell.values[0]] = &cell;
  const auto likelihood_of = [&](const DataCell& cell) {
    const PiecewiseLikelihood*& known = likelihoods[cell.values[0]];
    if (known != nullptr) return known;
    const MapCell* mapped = on_map[cell.values[0]];
    LatentRegion region{{}, mapped != nullptr ? mapped->facies : only_facies(0)};
    for (const Index value : cell.values) region.box.push_back(constraints.bounds[value]);
    return known = &hard_.emplace_back(std::vector<PiecewiseLikelihood::Piece>{{std::move(region), 1}},
                                       mapped != nullptr ? mapped->map : nullptr);
  };

  const std::vector<DataCell> cells = cells_of_layout(prior.layout());
  std::vector<double> scratch(islands.size());
  for (const std::vector<Index>& chosen : choose_stretches(cells, prior, rough)) {
    const bool has_islands = std::ranges::any_of(chosen, [&](Index cell) { return islands[cells[cell].values[0]]; });
    if (!has_islands && std::ranges::none_of(chosen, [&](Index cell) { return is_soft[cells[cell].values[0]]; }))
      continue;
    Stretch& stretch = stretches_.emplace_back();
    stretch.has_islands = has_islands;
    std::vector<Index> values;
    for (const Index cell : chosen) {
      stretch.cells.push_back(likelihood_of(cells[cell]));
      values.insert(values.end(), cells[cell].values.begin(), cells[cell].values.end());
    }
    find_steps(stretch, values, scratch);
  }
}

// The stretch's precision, in reverse order, is Uᵀ·U. A row of U gives one value's law given those before it.
void ParticleGibbs::find_steps(Stretch& stretch, std::span<const Index> values, std::span<double> scratch) {
  constexpr double negligible = 1e-6;  // A regression on one value, against deviations of at least 0.01.
  const Index last = std::ssize(values) - 1;
  const Cholesky reversed(precision_.among(std::vector<Index>(values.rbegin(), values.rend()), scratch));
  stretch.steps.resize(values.size());
  for (Index n = last, oldest = last; n >= 0; --n) {
    Step& step = stretch.steps[n] = {values[n], 1 / reversed.upper()(last - n, last - n)};
    for (Index earlier = 0; earlier < n; ++earlier) {
      const double factor = -reversed.upper()(last - n, last - earlier) * step.deviation;
      if (std::abs(factor) > negligible) step.regression.emplace_back(earlier, static_cast<float>(factor));
    }
    step.oldest_needed = oldest = std::min(oldest, step.regression.empty() ? n : step.regression.front().first);
    cost_ += 6 + 0.3 * static_cast<double>(n - oldest);
  }
}

// With the steps' deviations D and regressions B, the stretch's precision is (I − B)ᵀ·D⁻²·(I − B). The drifts are then
// −D²·(I − B)⁻ᵀ times the whole precision's pull on the stretch.
std::vector<double> ParticleGibbs::drifts_of(const Stretch& stretch, std::span<const double> whitened) const {
  std::vector<double> drifts(stretch.steps.size());
  for (Index n = std::ssize(drifts) - 1; n >= 0; --n) {
    const Step& step = stretch.steps[n];
    drifts[n] += precision_.pull_on(step.value, whitened);
    for (const auto& [earlier, factor] : step.regression) drifts[earlier] += factor * drifts[n];
    drifts[n] *= -square(step.deviation);
  }
  return drifts;
}

void ParticleGibbs::redraw(const Stretch& stretch, Particles& swarm, const RandomStream& stream,
                           std::span<double> values, std::span<double> whitened) const {
  const std::vector<float> departures = swarm.draw(stretch, drifts_of(stretch, whitened), values, stream);
  std::vector<double> moved(departures.size());
  for (std::size_t n = 0; n < moved.size(); ++n) moved[n] = values[stretch.steps[n].value] + departures[n];
  // The particles are weighed in single precision, which can let one through that lies just past an edge.
  std::span<const double> rest = moved;
  for (const PiecewiseLikelihood* cell : stretch.cells) {
    if (cell->weight_at(rest.first(cell->values())) == 0) return;
    rest = rest.subspan(cell->values());
  }
  for (std::size_t n = 0; n < moved.size(); ++n) {
    values[stretch.steps[n].value] = moved[n];
    if (departures[n] != 0) precision_.add_change(stretch.steps[n].value, departures[n], whitened);
  }
}

// docs/soft-data.md has what these numbers cost, and what they leave of the start.
void ParticleGibbs::sweep(const Effort& effort, const RandomStream& stream, std::span<double> values) const {
  constexpr double effective_particles = 16;
  constexpr double most_needed = 256;
  constexpr double stubborn_worth = 0.2;
  Particles swarm;
  std::vector<double> whitened = precision_.whiten(values);
  for (std::size_t s = 0; s < stretches_.size(); ++s) {
    const Stretch& stretch = stretches_[s];
    const bool stubborn = stretch.least_worth < stubborn_worth;
    if (effort.only_stubborn && !stubborn && !stretch.has_islands) continue;
    const Index needed = 16 * std::lround(std::min(effective_particles / stretch.least_worth, most_needed) / 16);
    swarm.resize(std::max(needed, stretch.has_islands ? effort.for_islands : effort.particles));
    redraw(stretch, swarm, stream.child(s), values, whitened);
  }
}

void ParticleGibbs::warm_up(Index particles, const RandomStream& stream, std::span<double> values) {
  Particles swarm;
  swarm.resize(particles);
  std::vector<double> whitened = precision_.whiten(values);
  for (std::size_t s = 0; s < stretches_.size(); ++s) {
    redraw(stretches_[s], swarm, stream.child(s), values, whitened);
    stretches_[s].least_worth = std::min(stretches_[s].least_worth, swarm.least_worth());
  }
}

}  // namespace cyclothem
