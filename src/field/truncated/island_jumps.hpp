#pragma once

#include <span>

#include "field/truncated/gaussian_prior.hpp"
#include "field/truncated/linear_constraints.hpp"

namespace cyclothem {

// The two scans of Astrakova, Oliver and Lantuéjoul, which can carry a pair of values to another island of its facies.
// The paper draws each step from a triangulated polygon. Here it is proposed from the prior and kept if it lies
// within the constraints, which leaves the same law unchanged. `nugget` is the white noise in the values.

/// The standard Gibbs scan: redraws each cell given the smooth part of the fields, which leaves only its nugget free.
void gibbs_scan(std::span<const MapCell> cells, double nugget, const RandomStream& stream, GaussianState& state);
/// The same under the likelihood of soft cells, whose slices must be drawn anew after it.
void gibbs_scan(std::span<const SoftCell> cells, double nugget, const RandomStream& stream, GaussianState& state);

/// The propagative scan: redraws each cell from its prior, and moves all other values along by their kriging weights.
void propagative_scan(const GaussianPrior& prior, const LinearConstraints& constraints, std::span<const MapCell> pivots,
                      double nugget, const RandomStream& stream, GaussianState& state);

}  // namespace cyclothem
