#include "field/truncated_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "core/special.hpp"
#include "field/island_jumps.hpp"

namespace cyclothem {
namespace {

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

/// Turns back the velocity across a wall, and returns the impulse along its normal.
double reflect(const GaussianLaw& law, const WallFinder::Hit& hit, double time, double nugget, std::span<double> a,
               std::span<double> b) {
  const double c = std::cos(time);
  const double s = std::sin(time);
  const auto [i, j] = hit.values;
  const auto [for_i, for_j] = hit.normal;
  double variance = nugget + square(for_i) * law.covariance(i, i);
  if (for_j != 0) variance += for_j * (2 * for_i * law.covariance(i, j) + for_j * law.covariance(j, j));
  const double impulse = -2 * (for_i * (b[i] * c - a[i] * s) + for_j * (b[j] * c - a[j] * s)) / variance;
  for (int side = 0; side < 2; ++side) {
    const double push = impulse * hit.normal[side];
    if (push == 0) continue;
    law.add_column(hit.values[side], -push * s, a, push * c, b);
    a[hit.values[side]] -= push * s * nugget;
    b[hit.values[side]] += push * c * nugget;
  }
  return impulse;
}

}  // namespace

TruncatedSampler::TruncatedSampler(const GaussianLaw& law, Walls walls, const RandomStream& stream)
    : law_(law), walls_(std::move(walls)) {
  for (Index i = 0; i < std::ssize(walls_.bounds); ++i) {
    strain_.typical.push_back(typical_reflections(walls_.bounds[i], std::sqrt(law.covariance(i, i))));
  }
  for (const MapCell& cell : walls_.cells) {
    strain_.typical[cell.values[0]] = strain_.typical[cell.values[1]] = 0.5;  // As for a body of a fifth of the map.
    if (walls_.map->has_islands(cell.facies)) on_islands_.push_back(cell);
  }
  most_reflections_ = 1e5 + 1000 * std::accumulate(strain_.typical.begin(), strain_.typical.end(), 0.0);
  warm_up(stream);
}

// A start far from the mode would take countless reflections, so the nugget begins at 1, where any start is near it,
// and shrinks by steps. Values also change islands only while it is large, so the steps are then more, and crowd there.
bool TruncatedSampler::cool(GaussianState& state, const RandomStream& stream, Record& record) const {
  state = law_.draw(stream);
  std::ranges::transform(walls_.bounds, state.values.begin(), middle_of);
  for (const MapCell& cell : walls_.cells) {
    for (int axis = 0; axis < 2; ++axis) state.values[cell.values[axis]] = cell.start[axis];
  }
  std::ranges::fill(state.hidden, 0.0);
  const int paths = on_islands_.empty() ? 30 : 120;
  for (int path = 0; path < paths; ++path) {
    const double part = path / (paths - 1.0);
    const double nugget = std::pow(well_nugget, on_islands_.empty() ? part : (part + 2 * std::pow(part, 5)) / 3);
    const RandomStream own = stream.child(path);
    record = {};
    if (!follow_path(state, 0.3 + 0.6 * own.uniform(0), nugget, own, record)) return false;
    gibbs_scan(law_, walls_, on_islands_, nugget, own.child("gibbs"), state);
    if (path % 4 == 0) propagative_scan(law_, walls_, on_islands_, nugget, own.child("propagative"), state);
  }
  return true;
}

void TruncatedSampler::warm_up(const RandomStream& stream) {
  Record record;
  strain_.settled = cool(start_, stream.child("cooling"), record);
  for (int round = 0; round < 3 && strain_.settled; ++round) {
    if (round < 2) record = {};
    strain_.settled = advance(start_, stream.child("settling").child(round), record);
  }
  measure(record);
  most_reflections_ *= 100;
}

// By the virial theorem, the mean of xᵀC⁻¹x is n plus the bounds' work in a unit of time.
void TruncatedSampler::measure(const Record& record) {
  const auto bounded = static_cast<double>(
      2 * std::ssize(walls_.cells) + std::ranges::count_if(walls_.bounds, [](const Bounds& b) { return !b.free(); }));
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
    double length = 0.1 + 0.3 * chance;
    if (path == 0) length = pi / 2;
    if (path == paths - 1) length = 1.2 + 0.6 * chance;
    if (!follow_path(state, length, well_nugget, own, record)) return false;
    propagative_scan(law_, walls_, on_islands_, well_nugget, own.child("propagative"), state);
  }
  return true;
}

GaussianState TruncatedSampler::draw(const RandomStream& stream) const {
  GaussianState state = start_;
  Record record;
  const bool started = on_islands_.empty() || (cool(state, stream.child("cooling"), record) &&
                                               advance(state, stream.child("settling"), record));
  if (!started || !advance(state, stream, record))
    throw std::runtime_error("the sampler at the wells is caught between its bounds");
  return state;
}

// The path stays a · cos t + b · sin t in the time since its start: an impulse at time u adds a covariance column times
// sin(t - u). The hidden variables feel no bound, so they take all impulses together at the end.
bool TruncatedSampler::follow_path(GaussianState& state, double length, double nugget, const RandomStream& stream,
                                   Record& record) const {
  const std::size_t n = walls_.bounds.size();
  WallFinder finder(walls_, state.values);
  GaussianState velocity = law_.draw(stream.child("velocity"));
  std::vector<double> a(finder.padded_size());
  std::vector<double> b(a.size());
  stream.child("nugget").normals(std::span(b).first(n));
  for (std::size_t i = 0; i < n; ++i) {
    a[i] = state.values[i];
    b[i] = velocity.values[i] + std::sqrt(nugget) * b[i];
  }

  std::vector<double> impulses(n);
  record.by_value.resize(n);
  const double allowed = static_cast<double>(record.reflections) + most_reflections_ * length;
  double free_time = finder.longest_window();
  for (double time = 0; time < length;) {
    const double window = std::min({2 * free_time, finder.longest_window(), length - time});
    const WallFinder::Hit hit = finder.next(a, b, time, window);
    if (!hit.found()) {
      time = window == length - time ? length : time + window;
      free_time = std::min(1.2 * free_time, finder.longest_window());
      continue;
    }
    const double step = 2 * std::atan(hit.half_tangent);
    time += step;
    free_time += (step - free_time) / 16;
    if (hit.cell >= 0) {
      finder.pass_through(hit);
    } else {
      const double impulse = reflect(law_, hit, time, nugget, a, b);
      for (int side = 0; side < 2; ++side) {
        impulses[hit.values[side]] += impulse * hit.normal[side] * std::sin(length - time);
        record.by_value[hit.values[side]] += square(hit.normal[side]);
      }
      record.work += impulse * hit.offset;
    }
    if (static_cast<double>(++record.reflections) > allowed) {
      record.time += time;
      return false;
    }
  }
  record.time += length;

  const double c = std::cos(length);
  const double s = std::sin(length);
  for (std::size_t i = 0; i < n; ++i)
    state.values[i] = std::clamp(a[i] * c + b[i] * s, walls_.bounds[i].lower, walls_.bounds[i].upper);
  for (std::size_t i = 0; i < state.hidden.size(); ++i) state.hidden[i] = state.hidden[i] * c + velocity.hidden[i] * s;
  law_.add_to_hidden(impulses, state.hidden);
  return true;
}

}  // namespace cyclothem
