#include "field/truncated/particle_filter.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "field/truncated/particle_kernels.hpp"

namespace cyclothem {

void ParticleFilter::start(const Task& task, const RandomStream& stream) {
  count_ = task.particles;
  conditional_ = task.conditional;
  for (std::vector<float>* one : {&likelihoods_, &coins_, &log_ratios_}) one->resize(count_);
  codes_.resize(count_);
  weights_.assign(count_, 1);
  const Index size = std::ssize(task.present);
  // Each block of particles lies in one cache line.
  constexpr std::size_t line = particles_in_block * sizeof(float);
  storage_.resize(std::max<std::size_t>(storage_.size(), 3 * size * count_ + particles_in_block));
  void* first = storage_.data();
  std::size_t room = storage_.size() * sizeof(float);
  const MatrixView<float> all{static_cast<float*>(std::align(line, line, first, room)), 3 * size, count_};
  grown_ = all.row_range(0, size);
  living_ = all.row_range(size, size);
  spare_ = all.row_range(2 * size, size);
  ancestors_.reshape(size, count_);
  resampled_.assign(size, false);
  stream.child("noise").normals(std::span(grown_.data, size * count_));
}

ParticleFilter::Result ParticleFilter::draw(const Task& task, const RandomStream& stream) {
  constexpr float least_sum = 1e-15F;  // The squares of smaller weights would be lost to single precision.
  start(task, stream);
  Result result;
  const auto count = static_cast<float>(count_);
  std::array<float, 2> sums = {count, count};
  double evidence = 1;  // The factors whose logarithm is yet to be taken.
  Index next = 0;
  for (const PiecewiseLikelihood* cell : task.cells) {
    // Only once half of the particles' worth is lost, since each resampling costs some of their variety.
    if (2 * square(sums[0]) < count * sums[1]) {
      resample(task.law.steps()[next].oldest_needed, next, stream.uniform(next));
      sums[0] = count;
    }
    at_cell_.reshape(cell->values(), count_);
    for (Index n = 0; n < cell->values(); ++n, ++next) grow(task, next, n, cell->likeliest().box[n]);
    cell->weigh(at_cell_.view(), codes_, likelihoods_);
    if (conditional_) {
      // A trajectory may leave the present values on the very edge of their constraints.
      likelihoods_[0] = std::max(likelihoods_[0], 1e-9F);
      weights_[0] = std::max(weights_[0], 1e-9F * sums[0]);
    }
    sums = reweigh_particles(likelihoods_.data(), log_ratios_.data(), 1 / sums[0], weights_);
    if (!conditional_ && sums[0] < least_sum) return {std::vector<float>(grown_.rows), -infinity, 0};
    evidence *= sums[0];
    if (evidence < 1e-200 || evidence > 1e200) result.log_evidence += std::log(std::exchange(evidence, 1));
    result.least_worth = std::min<double>(result.least_worth, square(sums[0]) / (count * sums[1]));
  }
  result.log_evidence += std::log(evidence);
  result.departures = trace_back(stream.uniform(next));
  return result;
}

// Half of the particles are guided toward the logged facies (a defensive mixture; Hesterberg, 1995). Else hardly any
// would reach a thin bed that the prior all but forbids, however sure its log.
void ParticleFilter::grow(const Task& task, Index row, Index value, const Bounds& wanted) {
  const StretchLaw::Step& step = task.law.steps()[row];
  const double present = task.present[row];
  const double margin = std::min(step.deviation, wanted.upper - wanted.lower) / 2;
  grow_particles({.regression = task.law.regression(step),
                  .earlier = {&living_(step.first, 0), step.count, count_, step.stride * count_},
                  .drift = static_cast<float>(task.drifts[row]),
                  .deviation = static_cast<float>(step.deviation),
                  .wanted = {static_cast<float>(wanted.lower + margin - present),
                             static_cast<float>(wanted.upper - margin - present)},
                  .present = static_cast<float>(present),
                  .opens_cell = value == 0,
                  .conditional = conditional_,
                  .grown = &grown_(row, 0),
                  .living = &living_(row, 0),
                  .values = &at_cell_(value, 0),
                  .coins = coins_.data(),
                  .log_ratios = log_ratios_.data()});
}

// Systematic resampling, by a comb that wraps round. In its conditional form (Chopin and Singh, 2015) the first tooth
// falls on particle 0.
void ParticleFilter::resample(Index oldest, Index row, double uniform) {
  const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  const std::span<std::int32_t> ancestors = ancestors_.row(row);
  std::ranges::fill(ancestors, 0);
  const double teeth_in_unit = static_cast<double>(count_) / total;
  const double first = conditional_ ? uniform * weights_[0] : uniform / teeth_in_unit;
  double sum = 0;
  for (Index parent = 0; parent < count_; ++parent) {
    sum += weights_[parent];
    // The teeth from here on fall past this parent.
    const auto past = static_cast<Index>((sum - first) * teeth_in_unit + 1);
    if (past < count_) ancestors[past] = static_cast<std::int32_t>(parent + 1);
  }
  for (Index n = 1; n < count_; ++n) ancestors[n] = std::max(ancestors[n], ancestors[n - 1]);
  std::ranges::replace(ancestors, static_cast<std::int32_t>(count_), 0);
  inherit_departures(living_.row_range(oldest, row - oldest), ancestors.data(), spare_.row_range(oldest, row - oldest));
  std::swap(living_, spare_);
  resampled_[row] = true;
  std::ranges::fill(weights_, 1.0F);
}

std::vector<float> ParticleFilter::trace_back(double uniform) const {
  double left = uniform * std::accumulate(weights_.begin(), weights_.end(), 0.0);
  Index chosen = count_ - 1;
  for (; chosen > 0 && left >= weights_[chosen]; --chosen) left -= weights_[chosen];
  std::vector<float> departures(grown_.rows);
  for (Index row = grown_.rows - 1; row >= 0; --row) {
    departures[row] = grown_(row, chosen);
    if (resampled_[row]) chosen = ancestors_(row, chosen);
  }
  return departures;
}

}  // namespace cyclothem
