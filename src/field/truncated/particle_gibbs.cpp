#include "field/truncated/particle_gibbs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/dispatch.hpp"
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

/// Multiplies the weights, and returns their sum and that of their squares.
CYCLOTHEM_VECTORIZED std::array<float, 2> reweigh(const float* likelihoods, float factor, Index count,
                                                  float* __restrict weights) {
  float sum = 0;
  float squares = 0;
#pragma omp simd reduction(+ : sum, squares)
  for (Index n = 0; n < count; ++n) {
    const float weight = weights[n] * likelihoods[n] * factor;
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
  explicit Particles(Index count) : count_(count), weights_(count), likelihoods_(count), codes_(count) {}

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
    Index next = 0;
    for (const PiecewiseLikelihood* cell : stretch.cells) {
      // Only once half of the particles' worth is lost, since each resampling costs some of their variety.
      if (2 * square(sums[0]) < static_cast<float>(count_) * sums[1]) {
        resample(stretch.steps[next].oldest_needed, next, stream.uniform(next));
        sums[0] = static_cast<float>(count_);
      }
      at_cell_.reshape(cell->values(), count_);
      for (Index n = 0; n < cell->values(); ++n, ++next) {
        grow(stretch.steps[next], next, drifts[next]);
        scale_and_shift(&grown_(next, 0), 1, static_cast<float>(values[stretch.steps[next].value]), count_,
                        &at_cell_(n, 0));
      }
      cell->weigh(at_cell_.view(), codes_, likelihoods_);
      // A trajectory may leave the present values on the very edge of their constraints.
      likelihoods_[0] = std::max(likelihoods_[0], 1e-9F);
      weights_[0] = std::max(weights_[0], 1e-9F * sums[0]);
      sums = reweigh(likelihoods_.data(), 1 / sums[0], count_, weights_.data());
    }
    return trace_back(stream.uniform(size));
  }

 private:
  void grow(const Step& step, Index row, double drift) {
    float* own = &grown_(row, 0);
    scale_and_shift(own, static_cast<float>(step.deviation), static_cast<float>(drift), count_, own);
    for (const auto& [earlier, factor] : step.regression) add_multiple(factor, &living_(earlier, 0), count_, own);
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

  Index count_;
  Matrix<float> grown_;             ///< [step, particle], as each was drawn.
  Matrix<float> living_;            ///< The same for the ancestors of the present particles, as far back as needed.
  Matrix<std::int32_t> ancestors_;  ///< For the steps before which the particles were resampled.
  std::vector<bool> resampled_;
  Matrix<float> at_cell_;
  std::vector<float> weights_;
  std::vector<float> likelihoods_;
  std::vector<std::uint8_t> codes_;
};

ParticleGibbs::ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints,
                             std::span<const SoftCell> soft, const std::vector<bool>& wanted, PrecisionFactor precision,
                             bool rough)
    : precision_(std::move(precision)) {
  // By each cell's first value.
  std::vector<const PiecewiseLikelihood*> likelihoods(wanted.size());
  std::vector<const MapCell*> on_map(wanted.size());
  for (const SoftCell& cell : soft) likelihoods[cell.values[0]] = cell.likelihood;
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
  std::vector<double> scratch(wanted.size());
  for (const std::vector<Index>& chosen : choose_stretches(cells, prior, rough)) {
    if (std::ranges::none_of(chosen, [&](Index cell) { return wanted[cells[cell].values[0]]; })) continue;
    Stretch& stretch = stretches_.emplace_back();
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

void ParticleGibbs::sweep(Index particles, const RandomStream& stream, std::span<double> values) const {
  Particles swarm(particles);
  std::vector<double> whitened = precision_.whiten(values);
  std::vector<double> moved;
  for (std::size_t s = 0; s < stretches_.size(); ++s) {
    const Stretch& stretch = stretches_[s];
    const std::vector<float> departures = swarm.draw(stretch, drifts_of(stretch, whitened), values, stream.child(s));
    moved.resize(departures.size());
    for (std::size_t n = 0; n < moved.size(); ++n) moved[n] = values[stretch.steps[n].value] + departures[n];
    // The particles are weighed in single precision, which can let one through that lies just past an edge.
    bool allowed = true;
    std::span<const double> rest = moved;
    for (const PiecewiseLikelihood* cell : stretch.cells) {
      allowed &= cell->weight_at(rest.first(cell->values())) > 0;
      rest = rest.subspan(cell->values());
    }
    for (std::size_t n = 0; n < moved.size() && allowed; ++n) {
      values[stretch.steps[n].value] = moved[n];
      if (departures[n] != 0) precision_.add_change(stretch.steps[n].value, departures[n], whitened);
    }
  }
}

}  // namespace cyclothem
