#include "field/projection/feasible_set.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

namespace cyclothem {
namespace {

using Sides = std::vector<HalfPlane>;

/// As the truncation compares them.
bool holds_in_single_precision(const Bounds& bounds, double value) {
  const auto single = static_cast<float>(value);
  return single > static_cast<float>(bounds.lower) && single <= static_cast<float>(bounds.upper);
}

/// A solution is at least three quarters of the margin inside.
HalfPlane with_margin(std::array<Index, 2> values, LatentPair normal, double offset, double margin) {
  return {values, normal, offset - margin, margin / 4};
}

void add_sides(const Bounds& bounds, Index value, Sides& sides) {
  const double margin = std::min(correction_margin, (bounds.upper - bounds.lower) / 4);
  if (bounds.lower > -infinity) sides.push_back(with_margin({value, value}, {-1, 0}, -bounds.lower, margin));
  if (bounds.upper < infinity) sides.push_back(with_margin({value, value}, {1, 0}, bounds.upper, margin));
}

/// From a place outside, the nearest point lies on one of the sides that it is beyond. Infinite for an empty polygon.
double distance_to_polygon(const Sides& polygon, const LatentPair& place) {
  double nearest = 0;
  for (const HalfPlane& side : polygon) {
    const double excess = dot(side.normal, place) - side.offset;
    if (excess <= 0) continue;
    const LatentPair tangent = {-side.normal[1], side.normal[0]};
    Bounds along;  // From the foot of the perpendicular.
    for (const HalfPlane& other : polygon) {
      const double rate = dot(other.normal, tangent);
      const double room = other.offset - dot(other.normal, place) + excess * dot(other.normal, side.normal);
      if (std::abs(rate) > 1e-12) {
        along = along.within(rate > 0 ? Bounds{-infinity, room / rate} : Bounds{room / rate, infinity});
      } else if (room < -1e-12) {
        along = {0, 0};
      }
    }
    const double own = along.empty() ? infinity : std::hypot(excess, std::clamp(0.0, along.lower, along.upper));
    nearest = nearest > 0 ? std::min(nearest, own) : own;
  }
  return nearest;
}

}  // namespace

/// The convex part in which a choice is held: one region's box, and with a map the cell of one node.
class FeasibleSet::HeldChoice {
 public:
  HeldChoice(const Choice& choice, std::span<const double> all) : choice_(choice) {
    const std::vector<double> place = own_of(all);
    // A facies may be all slivers, which a smaller margin still leaves room in.
    for (; margin_ > 2 * edge_margin; margin_ /= 2) {
      if (const std::optional<Part> nearest = nearest_part(place, infinity)) {
        enter(*nearest);
        return;
      }
    }
    throw std::runtime_error("a logged facies has no room in the Voronoi rule");
  }

  /// Moves into the part behind the side on which it presses hardest, among those that have one, and returns whether
  /// any has. It never goes back, so that the search ends.
  bool pass_on(std::span<const double> all) {
    std::optional<Part> next;
    double hardest = 0;
    for (const HalfPlane& side : sides) {
      if (side.multiplier <= hardest) continue;
      // Two margins on lies the next part, or at a corner a place that is nearer to it than to the side itself.
      std::vector<double> behind = own_of(all);
      for (int n = 0; n < 2; ++n) {
        behind[std::ranges::find(choice_.values, side.values[n]) - choice_.values.begin()] +=
            2 * correction_margin * side.normal[n];
      }
      if (const std::optional<Part> part = nearest_part(behind, 2 * correction_margin)) {
        next = part;
        hardest = side.multiplier;
      }
    }
    if (next) enter(*next);
    return next.has_value();
  }

  Sides sides;

 private:
  struct Part {
    const LatentRegion* region = nullptr;
    int node = 0;

    bool operator==(const Part&) const = default;
  };

  [[nodiscard]] std::vector<double> own_of(std::span<const double> all) const {
    std::vector<double> own(choice_.values.size());
    std::ranges::transform(choice_.values, own.begin(), [&](Index value) { return all[value]; });
    return own;
  }

  [[nodiscard]] Sides cell_of(int node) const {
    Sides polygon;
    for (const VoronoiMap::Edge& edge : choice_.map->edges(node))
      polygon.push_back(with_margin({choice_.values[0], choice_.values[1]}, edge.normal, edge.offset, margin_));
    return polygon;
  }

  [[nodiscard]] double distance_to(const Part& part, std::span<const double> place) const {
    double sum = 0;
    for (std::size_t n = 0; n < place.size(); ++n)
      sum += square(place[n] - std::clamp(place[n], part.region->box[n].lower, part.region->box[n].upper));
    if (choice_.map == nullptr) return std::sqrt(sum);
    const std::vector<VoronoiNode>& nodes = choice_.map->nodes();
    const bool has_cell = nodes.size() == 1 || !choice_.map->edges(part.node).empty();
    if (!has_cell || !part.region->facies[nodes[part.node].facies]) return infinity;
    return std::sqrt(sum + square(distance_to_polygon(cell_of(part.node), {place[0], place[1]})));
  }

  /// Among those within reach that it has not been in.
  [[nodiscard]] std::optional<Part> nearest_part(std::span<const double> place, double reach) const {
    std::optional<Part> nearest;
    const Index nodes = choice_.map == nullptr ? 1 : std::ssize(choice_.map->nodes());
    for (const LatentRegion& region : choice_.regions) {
      for (Part part{&region}; part.node < nodes; ++part.node) {
        const double distance = distance_to(part, place);
        if (distance >= reach || std::ranges::count(visited_, part) > 0) continue;
        reach = distance;
        nearest = part;
      }
    }
    return nearest;
  }

  void enter(const Part& part) {
    visited_.push_back(part);
    sides = choice_.map == nullptr ? Sides() : cell_of(part.node);
    for (std::size_t n = 0; n < choice_.values.size(); ++n) add_sides(part.region->box[n], choice_.values[n], sides);
  }

  const Choice& choice_;
  double margin_ = correction_margin;  ///< From the edges of a map.
  std::vector<Part> visited_;
};

bool FeasibleSet::Choice::holds(std::span<const double> all) const {
  MapCell allowed{.map = map};
  for (const LatentRegion& region : regions) {
    const auto in_box = [&](const Bounds& bounds, Index value) {
      return holds_in_single_precision(bounds, all[value]);
    };
    if (std::ranges::equal(region.box, values, in_box)) allowed.facies |= region.facies;
  }
  return map == nullptr ? allowed.facies.any() : allowed.holds({all[values[0]], all[values[1]]});
}

FeasibleSet::FeasibleSet(const LinearConstraints& constraints, std::span<const SoftCell> soft)
    : bounds_(constraints.bounds) {
  for (const MapCell& cell : constraints.cells) {
    if (cell.facies.any())  // The others are soft.
      choices_.push_back({{cell.values.begin(), cell.values.end()}, cell.map, {{std::vector<Bounds>(2), cell.facies}}});
  }
  for (const SoftCell& cell : soft) {
    Choice choice{cell.values, cell.likelihood->map()};
    for (const auto& [region, weight] : cell.likelihood->pieces()) {
      if (weight > 0) choice.regions.push_back(region);
    }
    for (const Index value : cell.values) bounds_[value] = {};
    if (choice.regions.size() < cell.likelihood->pieces().size()) choices_.push_back(std::move(choice));
  }
}

std::vector<Index> FeasibleSet::values_outside(std::span<const double> values) const {
  std::vector<Index> outside;
  for (Index n = 0; n < std::ssize(values); ++n) {
    if (!holds_in_single_precision(bounds_[n], values[n])) outside.push_back(n);
  }
  for (const Choice& choice : choices_) {
    if (!choice.holds(values)) outside.push_back(choice.values.front());
  }
  return outside;
}

GaussianState FeasibleSet::nearest_point(const ActiveSetSolver& solver, const std::vector<double>& given) const {
  Sides fixed;
  for (Index n = 0; n < std::ssize(bounds_); ++n) add_sides(bounds_[n], n, fixed);
  std::vector<HeldChoice> held;
  held.reserve(choices_.size());
  for (const Choice& choice : choices_) held.emplace_back(choice, given);
  for (;;) {
    Sides all = fixed;
    for (const HeldChoice& one : held) all.insert(all.end(), one.sides.begin(), one.sides.end());
    GaussianState state = solver.solve(given, all);

    // The multipliers start the next round.
    auto solved = all.begin();
    for (HalfPlane& side : fixed) side = *solved++;
    bool passed = false;
    for (HeldChoice& one : held) {
      for (HalfPlane& side : one.sides) side = *solved++;
      passed |= one.pass_on(state.values);
    }
    if (!passed) return state;
  }
}

}  // namespace cyclothem
