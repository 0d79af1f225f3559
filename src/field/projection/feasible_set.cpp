#include "field/projection/feasible_set.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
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
  HeldChoice(const Choice& choice, std::span<const double> all) : choice_(&choice) {
    start_near(values_beside(all, 0));
  }

  /// Its own values with a step of 0, and else those so many places further along the log.
  [[nodiscard]] std::vector<double> values_beside(std::span<const double> all, Index step) const {
    std::vector<double> own(choice_->values.size());
    std::ranges::transform(choice_->values, own.begin(),
                           [&](Index value) { return all[std::clamp<Index>(value + step, 0, std::ssize(all) - 1)]; });
    return own;
  }

  /// Whether it is the next cell of another's bed.
  [[nodiscard]] bool continues(const HeldChoice& other, Index step) const {
    const auto follows = [=](Index value, Index before) { return value == before + step; };
    return std::ranges::equal(choice_->values, other.choice_->values, follows) &&
           std::ranges::equal(choice_->regions, other.choice_->regions, {}, &LatentRegion::facies,
                              &LatentRegion::facies);
  }

  [[nodiscard]] double pressure() const {
    double sum = 0;
    for (const HalfPlane& side : sides) sum += side.multiplier;
    return sum;
  }

  [[nodiscard]] bool has_nearer_island(std::span<const double> place) const {
    constexpr double least_gain = 0.1;  // Standard deviations. Less is a step into a neighbouring part, and no tear.
    return nearest_part(place, distance_to(visited_.back(), place) - least_gain, {}).has_value();
  }

  void start_near(std::span<const double> place) {
    visited_.clear();
    // A facies may be all slivers, which a smaller margin still leaves room in.
    for (; margin_ > 2 * edge_margin; margin_ /= 2) {
      if (const std::optional<Part> nearest = nearest_part(place, infinity, {})) {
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
      std::vector<double> behind = values_beside(all, 0);
      for (int n = 0; n < 2; ++n) {
        behind[std::ranges::find(choice_->values, side.values[n]) - choice_->values.begin()] +=
            2 * correction_margin * side.normal[n];
      }
      if (const std::optional<Part> part = nearest_part(behind, 2 * correction_margin, visited_)) {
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

  [[nodiscard]] Sides cell_of(int node) const {
    Sides polygon;
    for (const VoronoiMap::Edge& edge : choice_->map->edges(node))
      polygon.push_back(with_margin({choice_->values[0], choice_->values[1]}, edge.normal, edge.offset, margin_));
    return polygon;
  }

  [[nodiscard]] double distance_to(const Part& part, std::span<const double> place) const {
    double sum = 0;
    for (std::size_t n = 0; n < place.size(); ++n)
      sum += square(place[n] - std::clamp(place[n], part.region->box[n].lower, part.region->box[n].upper));
    if (choice_->map == nullptr) return std::sqrt(sum);
    const VoronoiMap& map = *choice_->map;
    if (!part.region->facies[map.nodes()[part.node].facies]) return infinity;
    // A cell with no edges is empty, or else the whole plane.
    if (map.edges(part.node).empty() && map.nearest({}) != part.node) return infinity;
    return std::sqrt(sum + square(distance_to_polygon(cell_of(part.node), {place[0], place[1]})));
  }

  /// Among those within reach that are not barred.
  [[nodiscard]] std::optional<Part> nearest_part(std::span<const double> place, double reach,
                                                 const std::vector<Part>& barred) const {
    std::optional<Part> nearest;
    const Index nodes = choice_->map == nullptr ? 1 : std::ssize(choice_->map->nodes());
    for (const LatentRegion& region : choice_->regions) {
      for (Part part{&region}; part.node < nodes; ++part.node) {
        const double distance = distance_to(part, place);
        if (distance >= reach || std::ranges::count(barred, part) > 0) continue;
        reach = distance;
        nearest = part;
      }
    }
    return nearest;
  }

  void enter(const Part& part) {
    visited_.push_back(part);
    sides = choice_->map == nullptr ? Sides() : cell_of(part.node);
    for (std::size_t n = 0; n < choice_->values.size(); ++n) add_sides(part.region->box[n], choice_->values[n], sides);
  }

  const Choice* choice_;
  double margin_ = correction_margin;  ///< From the edges of a map.
  std::vector<Part> visited_;          ///< The last is the present one.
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

/// A convex part for each choice, with the solution of the programme that they make.
class FeasibleSet::Assignment {
 public:
  /// A logged cell, and the step along its log that leads away from the neighbour that it is torn from.
  using Tear = std::pair<Index, Index>;

  Assignment(const FeasibleSet& set, const std::vector<double>& given) {
    for (Index n = 0; n < std::ssize(set.bounds_); ++n) add_sides(set.bounds_[n], n, fixed_);
    held_.reserve(set.choices_.size());
    for (const Choice& choice : set.choices_) held_.emplace_back(choice, given);
  }

  /// Solves until no choice passes on into another part. Each round starts from the last one's multipliers.
  void settle(const ActiveSetSolver& solver, const std::vector<double>& given) {
    for (bool passed = true; passed;) {
      Sides all = fixed_;
      for (const HeldChoice& one : held_) all.insert(all.end(), one.sides.begin(), one.sides.end());
      state = solver.solve(given, all);
      auto solved = all.begin();
      for (HalfPlane& side : fixed_) side = *solved++;
      passed = false;
      for (HeldChoice& one : held_) {
        for (HalfPlane& side : one.sides) side = *solved++;
        passed |= one.pass_on(state.values);
      }
    }
  }

  /// The one that presses hardest, among those that have not been tried.
  [[nodiscard]] std::optional<Tear> worst_tear(const std::set<Tear>& tried) const {
    std::optional<Tear> worst;
    double hardest = 0;
    for (Index n = 0; n < std::ssize(held_); ++n) {
      for (const Index step : {-1, 1}) {
        const double pressure = held_[n].pressure();
        if (pressure <= hardest || tried.contains({n, step}) ||
            !held_[n].has_nearer_island(held_[n].values_beside(state.values, -step)))
          continue;
        hardest = pressure;
        worst = {n, step};
      }
    }
    return worst;
  }

  /// Within a bed, either side of a tear may join the other.
  [[nodiscard]] std::vector<Tear> sides_of(const Tear& tear) const {
    const Tear other = {tear.first - tear.second, -tear.second};
    return goes_on(tear.first, other.second) ? std::vector{tear, other} : std::vector{tear};
  }

  /// Moves the rest of the bed to the part that is nearest to the neighbour.
  void mend(const Tear& tear) {
    const auto [first, step] = tear;
    const std::vector<double> place = held_[first].values_beside(state.values, -step);
    held_[first].start_near(place);
    for (Index n = first; goes_on(n, step); n += step) held_[n + step].start_near(place);
  }

  GaussianState state;

 private:
  /// Whether a cell's bed has another cell a step further.
  [[nodiscard]] bool goes_on(Index n, Index step) const {
    return n + step >= 0 && n + step < std::ssize(held_) && held_[n + step].continues(held_[n], step);
  }

  Sides fixed_;
  std::vector<HeldChoice> held_;
};

GaussianState FeasibleSet::nearest_point(const ActiveSetSolver& solver, const std::vector<double>& given) const {
  // Each trial is a solve, and the worst tears come first. A few wells under a smooth covariance have a few dozen.
  constexpr std::size_t most_trials = 200;
  Assignment best(*this, given);
  best.settle(solver, given);
  for (std::set<Assignment::Tear> tried; tried.size() < most_trials;) {
    const std::optional<Assignment::Tear> tear = best.worst_tear(tried);
    if (!tear) break;
    const Assignment torn = best;
    for (const Assignment::Tear& side : torn.sides_of(*tear)) {
      tried.insert(side);
      Assignment trial = torn;
      trial.mend(side);
      trial.settle(solver, given);
      if (squared_distance(given, trial.state) >= squared_distance(given, best.state)) continue;
      best = std::move(trial);
      best.settle(solver, given);  // The tear's large weights have left their rounding in the values.
    }
  }
  return std::move(best.state);
}

}  // namespace cyclothem
