#include "field/truncated/sliced_dynamics.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

/// Even a value that the prior presses against a threshold meets it only about twice in a unit of time, so shorter legs
/// would let it through little more often.
constexpr double longest_leg = 0.45;

/// Keeps a value above a lower threshold in single precision too.
constexpr double rounding_margin = 1e-6;

/// Other moves may have taken its values out of their last slice.
bool in_last_slice(const SoftCell& cell, const LinearConstraints& constraints, std::span<const double> values) {
  return std::ranges::all_of(cell.values, [&](Index n) {
    return values[n] >= constraints.bounds[n].lower && values[n] <= constraints.bounds[n].upper;
  });
}

}  // namespace

void confine(const SoftCell& cell, const LatentRegion& region, LinearConstraints& constraints) {
  for (std::size_t n = 0; n < cell.values.size(); ++n) {
    Bounds& bounds = constraints.bounds[cell.values[n]] = region.box[n];
    if (bounds.upper - bounds.lower > 2 * rounding_margin) bounds.lower += rounding_margin;
  }
  if (cell.map_cell >= 0) constraints.cells[cell.map_cell].facies = region.facies;
}

void SlicedDynamics::draw_slices(std::span<const double> values) {
  std::vector<float> uniforms(cells_.size());
  stream_.child(legs_++).uniforms(uniforms);
  std::vector<double> own;
  LatentRegion region;
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    const double uniform = uniforms[n];
    if (uniform > holding_above_[n] && in_last_slice(cells_[n], constraints_, values)) continue;
    cells_[n].gather(values, own);
    const PiecewiseLikelihood& likelihood = *cells_[n].likelihood;
    if (!likelihood.draw_slice(own, uniform, region)) continue;
    confine(cells_[n], region, constraints_);
    holding_above_[n] = region.box == likelihood.likeliest().box ? likelihood.holding_above() : 1;
  }
}

bool SlicedDynamics::integrate(const TrajectoryPlan& plan, std::span<const double> velocities, std::span<double> values,
                               std::span<double> impulses, TrajectoryRecord& record) {
  const auto legs = static_cast<int>(std::ceil(plan.length / longest_leg));
  TrajectoryPlan leg = plan;
  leg.length /= legs;
  std::vector<double> carried;
  for (int left = legs - 1; left >= 0; --left) {
    draw_slices(values);
    leg.afterward = plan.afterward + left * leg.length;
    if (!within_.integrate(leg, velocities, values, impulses, record)) return false;
    if (left > 0) velocities = carried = within_.last_velocities();
  }
  return true;
}

}  // namespace cyclothem
