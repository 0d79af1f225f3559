#pragma once

#include <vector>

#include "field/covariance/covariance.hpp"
#include "models/plurigaussian/fit/bounded_likelihood.hpp"
#include "models/plurigaussian/fit/latent_correlogram.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

struct NestedFit {
  Covariance covariance;
  ScaleDeviations deviations{};  ///< Of all its structures together.
};

/// The sum of three structures that is likeliest for one latent field. They are laterally isotropic, or all elongated
/// along one axis. The correlogram and the cells are of the same logs. docs/real-wells.md has the method.
NestedFit fit_nested_structures(const LatentCorrelogram& seen, std::vector<BoundedCell> cells, const Grid& grid);

/// The lateral factor of each structure, from the shortest on.
CorrelationFunction nested_lateral_factor(std::size_t structure);

}  // namespace cyclothem
