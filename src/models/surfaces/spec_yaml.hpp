#pragma once

#include "models/definition.hpp"
#include "models/surfaces/spec.hpp"

namespace cyclothem {

/// The keys of `type: surfaces`, bound to the spec, which must outlive them.
Keys surfaces_keys(SurfacesSpec& spec, const FaciesList& facies);

/// A covariance in the plane: one structure or a list, with two lengths and any variance, each of which may be a
/// raster.
SurfaceCovarianceSpec read_surface_covariance(const Entry& entry);
Value write_surface_covariance(SurfaceCovarianceSpec& spec);

}  // namespace cyclothem
