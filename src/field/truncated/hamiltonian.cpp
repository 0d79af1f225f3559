#include "field/truncated/hamiltonian.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/special.hpp"

namespace cyclothem {
namespace {

/// By Rice's formula, for a value of this deviation that moves between its bounds alone: the density at the bounds
/// times the mean speed toward them, 1 / √(2π).
double rice_rate(const Bounds& bounds, double deviation) {
  const double lower = bounds.lower / deviation;
  const double upper = bounds.upper / deviation;
  return (normal_density(lower) + normal_density(upper)) / std::sqrt(2 * pi) /
         std::max(normal_mass(lower, upper), 1e-300);
}

/// Turns back the velocity across a constraint, and returns the impulse along its normal.
double reflect(const GaussianPrior& prior, const HitFinder::Hit& hit, double time, double nugget, std::span<double> a,
               std::span<double> b) {
  const double c = std::cos(time);
  const double s = std::sin(time);
  const auto [i, j] = hit.values;
  const auto [for_i, for_j] = hit.normal;
  double variance = nugget + square(for_i) * prior.covariance(i, i);
  if (for_j != 0) variance += for_j * (2 * for_i * prior.covariance(i, j) + for_j * prior.covariance(j, j));
  const double impulse = -2 * (for_i * (b[i] * c - a[i] * s) + for_j * (b[j] * c - a[j] * s)) / variance;
  for (int side = 0; side < 2; ++side) {
    const double push = impulse * hit.normal[side];
    if (push == 0) continue;
    prior.add_column(hit.values[side], -push * s, a, push * c, b);
    a[hit.values[side]] -= push * s * nugget;
    b[hit.values[side]] += push * c * nugget;
  }
  return impulse;
}

}  // namespace

double middle_of(const Bounds& bounds) {
  if (bounds.free()) return 0;
  if (bounds.lower == -infinity) return std::min(bounds.upper - 0.5, 0.0);
  return bounds.upper == infinity ? std::max(bounds.lower + 0.5, 0.0) : (bounds.lower + bounds.upper) / 2;
}

std::vector<double> typical_reflections(const GaussianPrior& prior, const LinearConstraints& constraints) {
  std::vector<double> rates(constraints.bounds.size());
  for (Index i = 0; i < std::ssize(rates); ++i)
    rates[i] = rice_rate(constraints.bounds[i], std::sqrt(prior.covariance(i, i)));
  for (const MapCell& cell : constraints.cells)
    rates[cell.values[0]] = rates[cell.values[1]] = 0.5;  // As for a body of a fifth of the map.
  return rates;
}

// By the virial theorem, the mean of xᵀC⁻¹x is n plus the bounds' work in a unit of time.
SamplerDiagnostics diagnostics_of(const GaussianPrior& prior, const LinearConstraints& constraints,
                                  const TrajectoryRecord& record) {
  const auto bounded =
      static_cast<double>(2 * std::ssize(constraints.cells) +
                          std::ranges::count_if(constraints.bounds, [](const Bounds& b) { return !b.free(); }));
  SamplerDiagnostics diagnostics{1 + record.work / record.time / bounded, record.by_value,
                                 typical_reflections(prior, constraints)};
  for (double& count : diagnostics.reflections) count /= record.time;
  return diagnostics;
}

// The motion stays a · cos t + b · sin t in the time since its start, since an impulse at time u adds a covariance
// column times sin(t − u) = sin t · cos u − cos t · sin u.
bool PlainDynamics::integrate(const TrajectoryPlan& plan, std::span<const double> velocities, std::span<double> values,
                              std::span<double> impulses, TrajectoryRecord& record) {
  const auto [length, nugget, most_reflections, afterward] = plan;
  HitFinder finder(constraints_, values);
  std::vector<double> a(finder.padded_size());
  std::vector<double> b(a.size());
  std::ranges::copy(values, a.begin());
  std::ranges::copy(velocities, b.begin());
  const double allowed = static_cast<double>(record.reflections) + most_reflections * length;
  double free_time = finder.longest_window();
  for (double time = 0; time < length;) {
    const double window = std::min({2 * free_time, finder.longest_window(), length - time});
    const HitFinder::Hit hit = finder.next(a, b, time, window);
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
      const double impulse = reflect(prior_, hit, time, nugget, a, b);
      for (int side = 0; side < 2; ++side) {
        impulses[hit.values[side]] += impulse * hit.normal[side] * std::sin(length - time + afterward);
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
  velocities_.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = std::clamp(a[i] * c + b[i] * s, constraints_.bounds[i].lower, constraints_.bounds[i].upper);
    velocities_[i] = b[i] * c - a[i] * s;
  }
  return true;
}

bool hmc_trajectory(Dynamics& dynamics, const TrajectoryPlan& plan, std::vector<double> velocity,
                    const RandomStream& stream, GaussianState& state, TrajectoryRecord& record) {
  std::vector<double> noise(velocity.size());
  stream.child("nugget").normals(noise);
  for (std::size_t i = 0; i < noise.size(); ++i) velocity[i] += noise[i] *= std::sqrt(plan.nugget);
  std::vector<double> impulses(noise.size());
  record.by_value.resize(noise.size());
  if (!dynamics.integrate(plan, velocity, state.values, impulses, record)) return false;
  const double c = std::cos(plan.length);
  const double s = std::sin(plan.length);
  for (std::size_t i = 0; i < noise.size(); ++i) {
    state.nugget[i] = state.nugget[i] * c + noise[i] * s + plan.nugget * impulses[i];
    state.weights[i] = state.weights[i] * c + impulses[i];
  }
  return true;
}

}  // namespace cyclothem
