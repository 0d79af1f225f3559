#pragma once

#include <span>
#include <vector>

#include "field/projection/active_set.hpp"
#include "field/truncated/linear_constraints.hpp"

namespace cyclothem {

/// Corrected values end this far inside their constraints, or less where those leave no room. They then still honour
/// the logs after a program has passed them on with five digits.
constexpr double correction_margin = 1e-3;

/// The values at the wells that the logs allow. A soft log counts only where its likelihood is 0, so one that is merely
/// doubtful allows all values.
class FeasibleSet {
 public:
  /// The maps must outlive it.
  FeasibleSet(const LinearConstraints& constraints, std::span<const SoftCell> soft);

  /// At least one value of each logged cell that is outside the set, once rounded to single precision.
  [[nodiscard]] std::vector<Index> values_outside(std::span<const double> values) const;

  /// The point of the set that is nearest to the given one, in the norm of the solver's covariance.
  ///
  /// A facies of a Voronoi map is not convex, and nor is a choice among facies. Such a logged cell is first held in the
  /// convex part that is nearest to its values: a cell of the map, or a box of a tree. Two moves then follow, as long
  /// as they shorten the distance, so the result is a local minimum:
  ///
  /// - A logged cell that presses on a side with another allowed part behind it moves on into that.
  /// - A bed that is torn from its neighbour up or down the log moves to the island nearest to that neighbour.
  [[nodiscard]] GaussianState nearest_point(const ActiveSetSolver& solver, const std::vector<double>& given) const;

 private:
  /// The values of a logged cell that may lie in any of some regions. A map takes the first two.
  struct Choice {
    std::vector<Index> values;
    const VoronoiMap* map = nullptr;
    std::vector<LatentRegion> regions;

    [[nodiscard]] bool holds(std::span<const double> all) const;
  };
  class HeldChoice;
  class Assignment;

  std::vector<Bounds> bounds_;  ///< Free for the values of choices.
  std::vector<Choice> choices_;
};

}  // namespace cyclothem
