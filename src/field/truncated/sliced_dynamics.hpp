#pragma once

#include <span>
#include <vector>

#include "field/truncated/hamiltonian.hpp"

namespace cyclothem {

/// Holds a soft cell's values within a region, in place of what held them before.
void confine(const SoftCell& cell, const LatentRegion& region, LinearConstraints& constraints);

/// Trajectories under the likelihood of soft cells. They go by short legs. Before each, every soft cell draws the slice
/// that confines it, which is a Gibbs step; the velocities carry on. Within a leg all constraints are hard, so any
/// other dynamics can follow it.
class SlicedDynamics : public Dynamics {
 public:
  /// `within` must follow `constraints`, which this changes. They and the cells must outlive it.
  SlicedDynamics(Dynamics& within, LinearConstraints& constraints, std::span<const SoftCell> cells,
                 const RandomStream& stream)
      : within_(within), constraints_(constraints), cells_(cells), stream_(stream), holding_above_(cells.size(), 1) {}

  /// If it gives up, the values are those after the last whole leg.
  bool integrate(const TrajectoryPlan& plan, std::span<const double> velocities, std::span<double> values,
                 std::span<double> impulses, TrajectoryRecord& record) override;
  [[nodiscard]] std::vector<double> last_velocities() const override { return within_.last_velocities(); }

 private:
  void draw_slices(std::span<const double> values);

  Dynamics& within_;
  LinearConstraints& constraints_;
  std::span<const SoftCell> cells_;
  RandomStream stream_;
  /// For each cell, the uniform number above which its next slice would be its last one again. Most are.
  std::vector<double> holding_above_;
  std::uint64_t legs_ = 0;
};

}  // namespace cyclothem
