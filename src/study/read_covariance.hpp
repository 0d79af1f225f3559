#pragma once

#include "config/entry.hpp"
#include "field/covariance/covariance.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// One structure, or a list whose variances sum to 1.
CovarianceSpec read_covariance(const Entry& entry);

/// The same in the plane: two lengths and any variance, each of which may be a raster.
SurfaceCovarianceSpec read_surface_covariance(const Entry& entry);

}  // namespace cyclothem
