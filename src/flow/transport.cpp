#include "flow/transport.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>

#include "flow/darcy.hpp"

namespace cyclothem {
namespace {

struct Particle {
  std::array<Index, 3> cell{};
  Point within{};  ///< From 0 to 1 across the cell.
  double time = 0;
  bool moving = true;
};

/// The position among weights at which their running sum reaches a share of the whole. `share` becomes that within it.
Index locate_share(std::span<const double> weights, double& share) {
  double left = share * std::accumulate(weights.begin(), weights.end(), 0.0);
  Index chosen = 0;
  for (Index n = 0; n < std::ssize(weights) && left >= 0; ++n) {
    if (weights[n] == 0) continue;
    chosen = n;
    share = std::min(left / weights[n], 1.0);
    left -= weights[n];
  }
  return chosen;
}

/// A Fibonacci lattice: even steps up the face, or along y if it is level, and golden ones across it.
std::vector<Particle> release(const Medium& medium, const TransportSpec& spec) {
  const int axis = spec.axis();
  int up = axis == 2 ? 1 : 2;
  int across = 3 - axis - up;
  if (medium.cells(up) == 1) std::swap(up, across);
  Matrix<double> areas(medium.cells(up), medium.cells(across));
  Particle first;
  first.cell[axis] = spec.backward() ? medium.cells(axis) - 1 : 0;
  first.within[axis] = spec.backward() ? 1 : 0;
  for (Index n = 0; n < std::ssize(areas.values()); ++n) {
    first.cell[up] = n / areas.columns();
    first.cell[across] = n % areas.columns();
    const Index cell = medium.cell_at(first.cell);
    if (medium.own().holds(cell) && medium.active(cell)) areas.values()[n] = axis == 2 ? 1 : medium.height(cell);
  }
  medium.ranks().sum(areas.values());
  std::vector<double> rows(areas.rows());
  for (Index row = 0; row < areas.rows(); ++row)
    rows[row] = std::accumulate(areas.row(row).begin(), areas.row(row).end(), 0.0);
  if (std::ranges::max(rows) == 0)
    throw std::runtime_error(
        fmt::format("no cell on the inlet face of the direction {} has a facies, so no particle can start",
                    direction_names[spec.direction]));

  std::vector<Particle> particles(spec.particles, first);
  for (Index n = 0; n < spec.particles; ++n) {
    Particle& particle = particles[n];
    particle.within[up] = (static_cast<double>(n) + 0.5) / static_cast<double>(spec.particles);
    particle.within[across] = std::fmod(0.5 + static_cast<double>(n) * std::numbers::phi, 1.0);
    particle.cell[up] = locate_share(rows, particle.within[up]);
    particle.cell[across] = locate_share(areas.row(particle.cell[up]), particle.within[across]);
  }
  return particles;
}

/// Motion along one axis of a cell, at a speed that is linear between the faces', in cells a unit of time.
struct Drift {
  double low = 0;
  double high = 0;

  [[nodiscard]] double speed(double at) const { return std::lerp(low, high, at); }

  [[nodiscard]] double time_to_leave(double at) const {
    const double now = speed(at);
    const double then = now > 0 ? high : low;
    if (now == 0 || then / now <= 0) return infinity;
    const double gain = then / now - 1;
    return ((now > 0 ? 1 : 0) - at) / now * (std::abs(gain) < 1e-8 ? 1 : std::log(then / now) / gain);
  }

  [[nodiscard]] double after(double at, double time) const {
    if (speed(at) == 0) return at;
    return std::clamp(at + speed(at) * (high == low ? time : std::expm1((high - low) * time) / (high - low)), 0.0, 1.0);
  }
};

void pack(Index number, const Particle& particle, std::vector<double>& message) {
  const auto& [cell, within, time, moving] = particle;
  message.insert(message.end(),
                 {static_cast<double>(number), static_cast<double>(cell[0]), static_cast<double>(cell[1]),
                  static_cast<double>(cell[2]), within[0], within[1], within[2], time, moving ? 1.0 : 0.0});
}

/// Calls take(number, particle) for each that was packed.
template <class Take>
void unpack(const std::vector<double>& message, Take take) {
  for (auto at = message.begin(); at != message.end(); at += 9) {
    take(std::lround(at[0]),
         Particle{
             {std::lround(at[1]), std::lround(at[2]), std::lround(at[3])}, {at[4], at[5], at[6]}, at[7], at[8] > 0});
  }
}

class Tracker {
 public:
  Tracker(const Medium& medium, const TransportSpec& spec)
      : medium_(medium),
        spec_(spec),
        sides_(permeameter_sides(spec.axis())),
        heads_(DarcySolver(medium, sides_).solve(spec.axis(), DarcySolver::Aim::flux)),
        gradient_((spec.backward() ? -1 : 1) * spec.head_drop /
                  (medium.spacing(spec.axis()) * static_cast<double>(medium.cells(spec.axis())))) {}

  /// Until it stops, or enters another rank's cells. Every step goes down in head, so no path returns.
  /// With pathlines, it appends its place on each face to `trail`.
  void advance(Index number, Particle& particle, std::vector<double>& trail) const {
    for (Index steps = 0; particle.moving && medium_.own().holds(medium_.cell_at(particle.cell)); ++steps) {
      const std::optional<Particle> on_face = cross_cell(particle);
      if (on_face && spec_.pathlines) pack(number, *on_face, trail);
      if (steps > medium_.own().count) particle = {.time = infinity, .moving = false};
    }
  }

 private:
  /// Returns the particle as it is about to leave the cell, unless it never does.
  std::optional<Particle> cross_cell(Particle& particle) const {
    const Index cell = medium_.cell_at(particle.cell);
    const auto faces = medium_.faces(cell, sides_);
    const auto outflow = [&](int side) {
      return gradient_ * faces[side].conductance * heads_.fall(cell, side, faces[side]) / medium_.pore_volume(cell);
    };
    std::array<Drift, 3> drifts;
    Point times{};
    for (int axis = 0; axis < 3; ++axis) {
      drifts[axis] = {-outflow(2 * axis), outflow(2 * axis + 1)};
      times[axis] = drifts[axis].time_to_leave(particle.within[axis]);
    }
    const auto exit = std::ranges::min_element(times) - times.begin();
    const bool forward = drifts[exit].speed(particle.within[exit]) > 0;
    particle.time += times[exit];
    particle.moving = times[exit] < infinity;
    if (!particle.moving) return std::nullopt;
    for (int axis = 0; axis < 3; ++axis) particle.within[axis] = drifts[axis].after(particle.within[axis], times[exit]);
    particle.within[exit] = forward ? 1 : 0;
    const Particle on_face = particle;
    particle.cell[exit] += forward ? 1 : -1;
    particle.within[exit] = forward ? 0 : 1;
    particle.moving = Range{0, medium_.cells(static_cast<int>(exit))}.holds(particle.cell[exit]);
    if (!particle.moving && forward == spec_.backward()) particle.time = infinity;
    return on_face;
  }

  const Medium& medium_;
  const TransportSpec& spec_;
  Sides sides_;
  Heads heads_;
  double gradient_;
};

}  // namespace

// Every rank knows every particle. Each moves those in its slab, and then all are told where they went.
Trajectories track_particles(const Medium& medium, const TransportSpec& spec) {
  std::vector<Particle> particles = release(medium, spec);
  const Tracker tracker(medium, spec);
  Trajectories result{std::vector<double>(particles.size())};
  for (Index n = 0; n < spec.particles && spec.pathlines; ++n)
    result.paths.push_back({{particles[n].cell, particles[n].within}});
  for (Index round = 0; round <= medium.all_cells() && std::ranges::any_of(particles, &Particle::moving); ++round) {
    std::vector<double> moved;
    std::vector<double> trail;
    for (Index n = 0; n < spec.particles; ++n) {
      if (!particles[n].moving || !medium.own().holds(medium.cell_at(particles[n].cell))) continue;
      tracker.advance(n, particles[n], trail);
      pack(n, particles[n], moved);
    }
    unpack(medium.ranks().concatenate(moved), [&](Index n, const Particle& particle) { particles[n] = particle; });
    if (!spec.pathlines) continue;
    unpack(medium.ranks().concatenate(trail), [&](Index n, const Particle& at) {
      result.paths[n].push_back({at.cell, at.within, at.time});
    });
  }
  std::ranges::transform(particles, result.arrival_times.begin(),
                         [](const Particle& one) { return one.moving ? infinity : one.time; });
  return result;
}

}  // namespace cyclothem
