#include "field/projection/active_set.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "field/truncated/hamiltonian.hpp"
#include "linalg/updated_cholesky.hpp"

namespace cyclothem {
namespace {

/// A column with data: where it stands, and how many values it has.
struct WellSite {
  Index column = 0;
  std::array<double, 2> place{};
  Index values = 0;
};

/// Splits the sites across their longer extent until each part is small enough, and numbers the parts from `next`. A
/// cut takes the widest gap in the middle third, since close wells converge slowly if they are in different groups.
void split_sites(std::span<WellSite> sites, Index most_values, Index& next, std::vector<Index>& groups) {
  Index values = 0;
  for (const WellSite& site : sites) values += site.values;
  if (values <= most_values || sites.size() == 1) {
    for (const WellSite& site : sites) groups[site.column] = next;
    ++next;
    return;
  }
  const auto extent = [&](int axis) {
    const auto ends = std::ranges::minmax(sites, {}, [=](const WellSite& site) { return site.place[axis]; });
    return ends.max.place[axis] - ends.min.place[axis];
  };
  const int axis = extent(0) >= extent(1) ? 0 : 1;
  std::ranges::stable_sort(sites, {}, [=](const WellSite& site) { return site.place[axis]; });
  const auto gap_before = [&](std::size_t n) { return sites[n].place[axis] - sites[n - 1].place[axis]; };
  std::size_t cut = sites.size() / 2;
  for (std::size_t n = (sites.size() + 2) / 3; n <= 2 * sites.size() / 3; ++n) {
    if (gap_before(n) > gap_before(cut)) cut = n;
  }
  split_sites(sites.first(cut), most_values, next, groups);
  split_sites(sites.subspan(cut), most_values, next, groups);
}

/// The constraints of some neighbouring wells, and the factor of A·K·Aᵀ for the active ones.
struct ConstraintGroup {
  /// Three edges that meet in one place are linearly dependent. A step along the ridge then drops one of them.
  static constexpr double ridge = 1e-9;

  std::vector<HalfPlane*> members;
  std::vector<HalfPlane*> active;  ///< Empty until the group first has to move.
  UpdatedCholesky factor{ridge};
};

}  // namespace

/// The values and weights of one solution while it is sought.
class ActiveSetSolver::Search {
 public:
  Search(const ActiveSetSolver& solver, std::vector<double> given)
      : solver_(solver),
        values_(std::move(given)),
        weights_(values_.size()),
        pending_(values_.size()),
        worst_(values_.size() + 2) {}

  /// Notes that a constraint's multiplier has grown by so much. The values follow at `update_values`.
  void push(const HalfPlane& constraint, double growth) {
    for (int n = 0; n < 2; ++n) pending_[constraint.values[n]] -= growth * constraint.normal[n];
  }

  // The product is in single precision. Each step takes its residuals from these values, and so mends the last one's
  // rounding, as in iterative refinement.
  void update_values() {
    const std::vector<Index>& order = solver_.by_level_.order();
    std::vector<CovarianceByLevel::Impulse> impulses;
    for (std::size_t n = 0; n < order.size(); ++n) {
      if (pending_[order[n]] != 0)
        impulses.push_back({static_cast<std::int32_t>(n), static_cast<float>(pending_[order[n]]), 0});
    }
    Matrix<float> product(2, std::ssize(order));
    solver_.by_level_.add_columns(impulses, &product(0, 0), &product(1, 0), workspace_);
    for (Index n = 0; n < product.columns(); ++n) {
      const double weight = std::exchange(pending_[order[n]], 0);
      weights_[order[n]] += weight;
      values_[order[n]] += product(0, n) + well_nugget * weight;
    }
  }

  /// Solves for the multipliers of one group, with all others fixed. Returns whether any had to change.
  bool settle(ConstraintGroup& group) {
    const auto is_slack = [&](const HalfPlane* one) {
      return one->multiplier > 0 && std::abs(one->excess(values_)) > one->tolerance;
    };
    // As a rule a few dozen steps do. The limit only ends a search that rounding has made endless.
    for (std::size_t steps = 0; steps < 100 + 3 * group.members.size(); ++steps) {
      const std::vector<HalfPlane*> entering = worst_violated(group.members);
      if (entering.empty() && std::ranges::none_of(group.members, is_slack)) return steps > 0;
      if (group.active.empty()) {
        for (HalfPlane* one : group.members) {
          if (one->multiplier > 0) activate(one, group);
        }
      }
      for (HalfPlane* one : entering) activate(one, group);
      tighten(group.active, group.factor);
      update_values();
    }
    throw std::runtime_error("the correction at the wells does not converge; the fields are too rough for the model");
  }

  GaussianState finish() {
    std::vector<double> nugget = weights_;
    for (double& value : nugget) value *= well_nugget;
    return {std::move(values_), std::move(nugget), std::move(weights_)};
  }

 private:
  /// Of the constraints without a multiplier, those that are violated more than their neighbours up and down the log.
  /// Meeting one of them meets most of those neighbours too.
  std::vector<HalfPlane*> worst_violated(std::span<HalfPlane* const> group) {
    const auto worst_at = [&](const HalfPlane* one) { return &worst_[one->values[0] + 1]; };
    std::vector<std::pair<HalfPlane*, double>> violated;
    for (HalfPlane* one : group) {
      const double excess = one->excess(values_);
      if (one->multiplier > 0 || excess <= one->tolerance) continue;
      violated.emplace_back(one, excess);
      *worst_at(one) = std::max(*worst_at(one), excess);
    }
    std::vector<HalfPlane*> chosen;
    for (const auto& [one, excess] : violated) {
      const double* around = worst_at(one);
      if (excess >= around[-1] && excess == around[0] && excess > around[1]) chosen.push_back(one);
    }
    for (const auto& entry : violated) *worst_at(entry.first) = 0;
    return chosen;
  }

  /// An entry of A·K·Aᵀ.
  [[nodiscard]] double covariance(const HalfPlane& first, const HalfPlane& second) const {
    double sum = 0;
    for (int a = 0; a < 2; ++a) {
      for (int b = 0; b < 2; ++b) {
        const double weight = first.normal[a] * second.normal[b];
        if (weight == 0) continue;
        sum += weight * (solver_.prior_.covariance(first.values[a], second.values[b]) +
                         (first.values[a] == second.values[b] ? well_nugget : 0));
      }
    }
    return sum;
  }

  void activate(HalfPlane* constraint, ConstraintGroup& group) const {
    group.active.push_back(constraint);
    std::vector<double> row(group.active.size());
    for (std::size_t n = 0; n < row.size(); ++n) row[n] = covariance(*constraint, *group.active[n]);
    group.factor.append(std::move(row));
  }

  /// Newton's step makes all active constraints tight. Where it would take a multiplier below 0 it stops, drops that
  /// constraint, and goes on with the others.
  void tighten(std::vector<HalfPlane*>& active, UpdatedCholesky& factor) {
    std::vector<double> excesses(active.size());
    std::ranges::transform(active, excesses.begin(), [&](const HalfPlane* one) { return one->excess(values_); });
    for (;;) {
      std::vector<double> step = excesses;
      factor.solve(step);
      double length = 1;
      Index blocking = -1;
      for (Index n = 0; n < std::ssize(active); ++n) {
        if (step[n] > 0 || active[n]->multiplier + length * step[n] > 0) continue;
        length = step[n] < 0 ? active[n]->multiplier / -step[n] : 0;
        blocking = n;
      }
      for (Index n = 0; n < std::ssize(active); ++n) {
        const double multiplier = n == blocking ? 0 : std::max(active[n]->multiplier + length * step[n], 0.0);
        push(*active[n], multiplier - std::exchange(active[n]->multiplier, multiplier));
        excesses[n] *= 1 - length;
      }
      if (blocking < 0) return;
      factor.remove(blocking);
      active.erase(active.begin() + blocking);
      excesses.erase(excesses.begin() + blocking);
    }
  }

  const ActiveSetSolver& solver_;
  std::vector<double> values_;
  std::vector<double> weights_;
  std::vector<double> pending_;  ///< The changes of the weights that the values have yet to follow.
  std::vector<double> worst_;    ///< Scratch: the largest excess at each value, with a 0 at either end.
  CovarianceByLevel::Workspace workspace_;
};

double squared_distance(std::span<const double> given, const GaussianState& moved) {
  double sum = 0;
  for (std::size_t n = 0; n < given.size(); ++n) sum += moved.weights[n] * (moved.values[n] - given[n]);
  return std::max(sum, 0.0);
}

ActiveSetSolver::ActiveSetSolver(const PriorAtData& prior, const Grid& grid, Index values_in_group)
    : prior_(prior), grid_(grid), values_in_group_(values_in_group), by_level_(prior) {}

std::vector<Index> ActiveSetSolver::group_columns(Index most_values) const {
  const DataLayout& layout = prior_.layout();
  std::vector<WellSite> sites;
  sites.reserve(layout.columns.size());
  for (const Column& column : layout.columns)
    sites.push_back({std::ssize(sites), {grid_.centre(0, column.i), grid_.centre(1, column.j)}});
  for (const DataLayout::Run& run : layout.runs) sites[run.column].values += run.levels.count;
  std::vector<Index> groups(sites.size());
  Index next = 0;
  split_sites(sites, most_values, next, groups);
  return groups;
}

GaussianState ActiveSetSolver::solve(std::vector<double> given, std::span<HalfPlane> constraints) const {
  // Groups of twice the size cost a sweep about four times as much, so they wait until sweeps have proved slow.
  constexpr int sweeps_before_merging = 20;
  Search search(*this, std::move(given));
  for (const HalfPlane& constraint : constraints) search.push(constraint, constraint.multiplier);
  search.update_values();
  for (Index most_values = values_in_group_;; most_values *= 2) {
    const std::vector<Index> group_of = group_columns(most_values);
    std::vector<ConstraintGroup> groups(std::ranges::max(group_of) + 1);
    for (HalfPlane& constraint : constraints)
      groups[group_of[prior_.layout().run_at(constraint.values[0]).column]].members.push_back(&constraint);
    for (int sweep = 0; sweep < sweeps_before_merging; ++sweep) {
      bool moved = false;
      for (ConstraintGroup& group : groups) moved |= search.settle(group);
      if (!moved) return search.finish();
    }
  }
}

}  // namespace cyclothem
