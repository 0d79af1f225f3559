#include "field/truncated/linear_constraints.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/dispatch.hpp"

namespace cyclothem {
namespace {

constexpr Index values_in_block = 32;  // A few vector registers: quick to scan, and few to look at one by one.

/// The first block at or after `first` in which some a·c + b·s lies outside its bounds, or `size`. Nearly all the time
/// of a trajectory goes here, so it only gathers sign bits.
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

}  // namespace

bool MapCell::holds(const LatentPair& place) const {
  const int node = map->nearest(place);
  return facies[map->nodes()[node].facies] && std::ranges::all_of(map->edges(node), [&](const VoronoiMap::Edge& edge) {
           return facies[map->nodes()[edge.neighbour].facies] || dot(edge.normal, place) < edge.offset - edge_margin;
         });
}

HitFinder::HitFinder(const LinearConstraints& constraints, std::span<const double> values)
    : constraints_(constraints), longest_window_(std::min(0.1, 30.0 / static_cast<double>(constraints.bounds.size()))) {
  // A window of 30 / n holds about ten reflections.
  // A sinusoid can pass a bound and return within a window only near its crest, and then it ends close to the bound.
  const double sag = std::cos(longest_window_);
  for (const auto& [lower, upper] : constraints.bounds) {
    safe_lower_.push_back(std::max(lower, lower * sag));
    safe_upper_.push_back(std::min(upper, upper * sag));
  }
  safe_lower_.resize(divide_up(std::ssize(constraints.bounds), values_in_block) * values_in_block, -infinity);
  safe_upper_.resize(safe_lower_.size(), infinity);
  for (const MapCell& cell : constraints.cells) {
    tracks_.push_back({cell.map->nearest({values[cell.values[0]], values[cell.values[1]]}, cell.facies)});
  }
}

HitFinder::Hit HitFinder::next(std::span<const double> a, std::span<const double> b, double time, double window) {
  const Phase now = {std::cos(time), std::sin(time)};
  const Phase end = {std::cos(time + window), std::sin(time + window)};
  Hit hit{std::tan(window / 2)};
  search_bounds(a, b, now, end, hit);
  for (Index cell = 0; cell < std::ssize(tracks_); ++cell) {
    const std::array<Index, 2>& pair = constraints_.cells[cell].values;
    const auto at = [&](const Phase& phase) {
      return LatentPair{dot({a[pair[0]], b[pair[0]]}, phase), dot({a[pair[1]], b[pair[1]]}, phase)};
    };
    const Track& track = tracks_[cell];
    const LatentPair last = at(end);
    if (square(last[0] - track.centre[0]) + square(last[1] - track.centre[1]) < track.radius_squared) continue;
    search_cell(cell, at(now), at({-now[1], now[0]}), hit);
  }
  return hit;
}

void HitFinder::search_bounds(std::span<const double> a, std::span<const double> b, Phase now, Phase end,
                              Hit& hit) const {
  for (Index first = 0;; first += values_in_block) {
    first = find_block_outside(a.data(), b.data(), end[0], end[1], safe_lower_.data(), safe_upper_.data(), first,
                               std::ssize(a));
    if (first >= std::ssize(a)) return;
    for (Index i = first; i < first + values_in_block; ++i) {
      const double last = a[i] * end[0] + b[i] * end[1];
      if (last > safe_lower_[i] && last < safe_upper_[i]) continue;
      const double x = a[i] * now[0] + b[i] * now[1];
      const double v = b[i] * now[0] - a[i] * now[1];
      const auto [lower, upper] = constraints_.bounds[i];
      if (const double up = half_tangent_to(upper, x, v); up < hit.half_tangent) hit = {up, {i, i}, {1, 0}, upper};
      if (const double down = half_tangent_to(-lower, -x, -v); down < hit.half_tangent)
        hit = {down, {i, i}, {1, 0}, lower};
    }
  }
}

void HitFinder::search_cell(Index cell, const LatentPair& place, const LatentPair& velocity, Hit& hit) {
  const MapCell& own = constraints_.cells[cell];
  Track& track = tracks_[cell];
  double clearance = infinity;
  for (const VoronoiMap::Edge& edge : own.map->edges(track.node)) {
    const bool open = own.facies[own.map->nodes()[edge.neighbour].facies];
    const double offset = open ? edge.offset : edge.offset - edge_margin;
    // The same allowance for a crest as the bounds have.
    clearance =
        std::min(clearance, std::min(offset, offset * (1 - square(longest_window_) / 2)) - dot(edge.normal, place));
    const double when = half_tangent_to(offset, dot(edge.normal, place), dot(edge.normal, velocity));
    if (when < hit.half_tangent) hit = {when, own.values, edge.normal, offset, open ? cell : -1, edge.neighbour};
  }
  track.centre = place;
  track.radius_squared = clearance > 0 ? square(clearance) : -1;
}

}  // namespace cyclothem
