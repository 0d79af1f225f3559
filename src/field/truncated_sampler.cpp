#include "field/truncated_sampler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <stdexcept>

#include "core/dispatch.hpp"
#include "core/special.hpp"

namespace cyclothem {
namespace {

constexpr Index values_in_block = 32;

/// The first block at or after `first` in which some a·c + b·s lies outside its bounds, or `size`. Nearly all the time
/// of a path goes here, so it only gathers sign bits.
CYCLOTHEM_VECTORIZED Index find_block_outside(const double* a, const double* b, double c, double s, const double* lower,
                                              const double* upper, Index first, Index size) {
  for (; first < size; first += values_in_block) {
    std::int64_t signs = 0;
#pragma omp simd reduction(| : signs)
    for (Index i = first; i < first + values_in_block; ++i) {
      const double x = a[i] * c + b[i] * s;
      signs |= std::bit_cast<std::int64_t>(x - lower[i]) | std::bit_cast<std::int64_t>(upper[i] - x);
    }
    if (signs < 0) break;
  }
  return first;
}

/// tan(t / 2) for the first t at which x·cos t + v·sin t rises through `bound`, or infinity. It is the smaller positive
/// root of a quadratic, in the form that stays exact for a value that sits on its bound.
double half_tangent_to(double bound, double x, double v) {
  if (bound == infinity) return infinity;
  const double gap = std::max(bound - x, 0.0);
  const double discriminant = v * v - (bound + x) * gap;
  if (discriminant < 0) return infinity;
  if (v > 0) return gap / (v + std::sqrt(discriminant));
  return bound + x < 0 ? (v - std::sqrt(discriminant)) / (bound + x) : infinity;
}

/// By Rice's formula, for a value of this deviation that moves between its bounds alone.
double typical_reflections(const Bounds& bounds, double deviation) {
  const double lower = bounds.lower / deviation;
  const double upper = bounds.upper / deviation;
  return (normal_density(lower) + normal_density(upper)) / std::sqrt(2 * pi) /
         std::max(normal_mass(lower, upper), 1e-300);
}

double middle_of(const Bounds& bounds) {
  if (bounds.free()) return 0;
  if (bounds.lower == -infinity) return std::min(bounds.upper - 0.5, 0.0);
  return bounds.upper == infinity ? std::max(bounds.lower + 0.5, 0.0) : (bounds.lower + bounds.upper) / 2;
}

}  // namespace

TruncatedSampler::TruncatedSampler(const GaussianLaw& law, const std::vector<Bounds>& bounds,
                                   const RandomStream& stream)
    : law_(law), bounds_(bounds), longest_window_(std::min(0.1, 30.0 / static_cast<double>(bounds.size()))) {
  // A sinusoid can pass a bound and return within a window only near its crest, and then it ends close to the bound.
  const double sag = std::cos(longest_window_);
  for (Index i = 0; i < std::ssize(bounds); ++i) {
    safe_lower_.push_back(std::max(bounds[i].lower, bounds[i].lower * sag));
    safe_upper_.push_back(std::min(bounds[i].upper, bounds[i].upper * sag));
    strain_.typical.push_back(typical_reflections(bounds[i], std::sqrt(law.variance(i))));
  }
  safe_lower_.resize(divide_up(std::ssize(bounds), values_in_block) * values_in_block, -infinity);
  safe_upper_.resize(safe_lower_.size(), infinity);
  most_reflections_ = 1e5 + 1000 * std::accumulate(strain_.typical.begin(), strain_.typical.end(), 0.0);
  warm_up(stream);
}

// A start far from the mode would take countless reflections, so the nugget begins at 1, where any start is near it,
// and shrinks by steps.
void TruncatedSampler::warm_up(const RandomStream& stream) {
  start_ = law_.draw(stream);
  std::ranges::transform(bounds_, start_.values.begin(), middle_of);
  std::ranges::fill(start_.hidden, 0.0);
  constexpr int steps = 10;
  constexpr int paths_in_step = 3;
  Record record;
  for (int path = 0; path < steps * paths_in_step && strain_.settled; ++path) {
    const int step = path / paths_in_step;
    const RandomStream own = stream.child("cooling").child(path);
    record = {};
    strain_.settled =
        follow_path(start_, 0.3 + 0.6 * own.uniform(0), std::pow(well_nugget, step / (steps - 1.0)), own, record);
  }
  for (int round = 0; round < 3 && strain_.settled; ++round) {
    if (round < 2) record = {};
    strain_.settled = advance(start_, stream.child("settling").child(round), record);
  }
  measure(record);
  most_reflections_ *= 100;
}

// By the virial theorem, the mean of xᵀC⁻¹x is n plus the bounds' work in a unit of time.
void TruncatedSampler::measure(const Record& record) {
  const auto bounded = static_cast<double>(std::ranges::count_if(bounds_, [](const Bounds& b) { return !b.free(); }));
  strain_.energy = 1 + record.work / record.time / bounded;
  strain_.reflections = record.by_value;
  for (double& count : strain_.reflections) count /= record.time;
}

// A quarter turn forgets all that the bounds leave free. A value that the law presses against a bound forgets only a
// third of its height in any one path, however long, so short paths with fresh velocities lie between the long ones.
bool TruncatedSampler::advance(GaussianState& state, const RandomStream& stream, Record& record) const {
  constexpr int paths = 8;
  for (int path = 0; path < paths; ++path) {
    const RandomStream own = stream.child(path);
    const double chance = own.uniform(0);
    const double length = path == 0 ? pi / 2 : path == paths - 1 ? 1.2 + 0.6 * chance : 0.1 + 0.3 * chance;
    if (!follow_path(state, length, well_nugget, own, record)) return false;
  }
  return true;
}

GaussianState TruncatedSampler::draw(const RandomStream& stream) const {
  GaussianState state = start_;
  Record record;
  if (!advance(state, stream, record))
    throw std::runtime_error("the sampler at the wells is caught between its bounds");
  return state;
}

TruncatedSampler::Hit TruncatedSampler::next_hit(std::span<const double> a, std::span<const double> b, double time,
                                                 double window) const {
  const double c = std::cos(time);
  const double s = std::sin(time);
  const double end_c = std::cos(time + window);
  const double end_s = std::sin(time + window);
  Hit hit{-1, 0, std::tan(window / 2)};
  for (Index first = 0;; first += values_in_block) {
    first = find_block_outside(a.data(), b.data(), end_c, end_s, safe_lower_.data(), safe_upper_.data(), first,
                               std::ssize(a));
    if (first >= std::ssize(a)) return hit;
    for (Index i = first; i < first + values_in_block; ++i) {
      const double end = a[i] * end_c + b[i] * end_s;
      if (end > safe_lower_[i] && end < safe_upper_[i]) continue;
      const double x = a[i] * c + b[i] * s;
      const double v = b[i] * c - a[i] * s;
      if (const double up = half_tangent_to(bounds_[i].upper, x, v); up < hit.half_tangent)
        hit = {i, bounds_[i].upper, up};
      if (const double down = half_tangent_to(-bounds_[i].lower, -x, -v); down < hit.half_tangent) {
        hit = {i, bounds_[i].lower, down};
      }
    }
  }
}

// The path stays a · cos t + b · sin t in the time since its start: an impulse at time u adds a covariance column times
// sin(t - u). The hidden variables feel no bound, so they take all impulses together at the end.
bool TruncatedSampler::follow_path(GaussianState& state, double length, double nugget, const RandomStream& stream,
                                   Record& record) const {
  const std::size_t n = bounds_.size();
  GaussianState velocity = law_.draw(stream.child("velocity"));
  std::vector<double> a(safe_lower_.size());
  std::vector<double> b(a.size());
  stream.child("nugget").normals(std::span(b).first(n));
  for (std::size_t i = 0; i < n; ++i) {
    a[i] = state.values[i];
    b[i] = velocity.values[i] + std::sqrt(nugget) * b[i];
  }

  std::vector<double> impulses(n);
  record.by_value.resize(n);
  const double allowed = static_cast<double>(record.reflections) + most_reflections_ * length;
  double free_time = longest_window_;
  for (double time = 0; time < length;) {
    const double window = std::min({2 * free_time, longest_window_, length - time});
    const Hit hit = next_hit(a, b, time, window);
    const double step = hit.value < 0 ? window : 2 * std::atan(hit.half_tangent);
    time = hit.value < 0 && window == length - time ? length : time + step;
    if (hit.value < 0) {
      free_time = std::min(1.2 * free_time, longest_window_);
      continue;
    }
    free_time += (step - free_time) / 16;
    const Index i = hit.value;
    const double c = std::cos(time);
    const double s = std::sin(time);
    const double impulse = -2 * (b[i] * c - a[i] * s) / (law_.variance(i) + nugget);
    law_.add_column(i, -impulse * s, a, impulse * c, b);
    a[i] -= impulse * s * nugget;
    b[i] += impulse * c * nugget;
    impulses[i] += impulse * std::sin(length - time);
    record.work += impulse * hit.bound;
    ++record.by_value[i];
    if (static_cast<double>(++record.reflections) > allowed) {
      record.time += time;
      return false;
    }
  }
  record.time += length;

  const double c = std::cos(length);
  const double s = std::sin(length);
  for (std::size_t i = 0; i < n; ++i)
    state.values[i] = std::clamp(a[i] * c + b[i] * s, bounds_[i].lower, bounds_[i].upper);
  for (std::size_t i = 0; i < state.hidden.size(); ++i) state.hidden[i] = state.hidden[i] * c + velocity.hidden[i] * s;
  law_.add_to_hidden(impulses, state.hidden);
  return true;
}

}  // namespace cyclothem
