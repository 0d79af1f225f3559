#pragma once

#include <array>
#include <span>
#include <vector>

#include "field/truncated/covariance_by_level.hpp"

// The quadratic programme that moves a Gaussian vector x₀ into a polyhedron, as little as its covariance K allows:
//
//   minimize (x − x₀)ᵀ·K⁻¹·(x − x₀)   subject to   A·x ≤ b.
//
// Its solution is x = x₀ + K·w with w = −Aᵀλ, where the multipliers λ ≥ 0 minimize ½·λᵀ·A·K·Aᵀ·λ − λᵀ·(A·x₀ − b). That
// dual is solved by the active-set method of Lawson and Hanson ("Solving Least Squares Problems", 1974, chapter 23).
// Only the constraints that end tight are ever factored, K is never inverted, and w are dual kriging weights.

namespace cyclothem {

/// The constraint Σ normal · value ≤ offset, on values in one column. A bound has one value; its second weight is 0.
struct HalfPlane {
  std::array<Index, 2> values{};
  std::array<double, 2> normal{};
  double offset = 0;
  double tolerance = 0;   ///< How far a solution may lie beyond it, or within it if it has a multiplier.
  double multiplier = 0;  ///< λ

  [[nodiscard]] double excess(std::span<const double> x) const {
    return normal[0] * x[values[0]] + normal[1] * x[values[1]] - offset;
  }
};

/// (x − x₀)ᵀ·K⁻¹·(x − x₀), which is wᵀ·(x − x₀).
double squared_distance(std::span<const double> given, const GaussianState& moved);

/// Solves that programme for the values of a prior, with K = C + the wells' nugget.
///
/// The factor of thousands of tight constraints would cost their cube, so many wells are split into groups of
/// neighbours, which are solved in turn until none has to move (block coordinate descent on the dual). Groups are
/// merged while that is slow, so that at worst the last one is the whole programme.
class ActiveSetSolver {
 public:
  /// The groups begin with about `values_in_group` at most. The prior must outlive the solver.
  ActiveSetSolver(const PriorAtData& prior, const Grid& grid, Index values_in_group);

  /// The state has values = given + C · weights + nugget. The search starts from the constraints' multipliers, and
  /// leaves the solution's in them. Some point must meet all the constraints.
  [[nodiscard]] GaussianState solve(std::vector<double> given, std::span<HalfPlane> constraints) const;

 private:
  class Search;

  /// For each of the layout's columns, its group.
  [[nodiscard]] std::vector<Index> group_columns(Index most_values) const;

  const PriorAtData& prior_;
  Grid grid_;
  Index values_in_group_;
  CovarianceByLevel by_level_;
};

}  // namespace cyclothem
