#pragma once

#include <string>
#include <utility>
#include <vector>

namespace cyclothem {

/// A study's `crs`, described so that the output can carry it without PROJ. `describe_crs` in geo/crs.hpp makes one.
struct CoordinateSystem {
  std::string name;  ///< As the study gives it, such as "EPSG:27700". Empty if it gives none.
  std::string wkt;   ///< Empty if GDAL is not installed, and so is all below.
  std::string unit;  ///< Of x and y, as UDUNITS writes it.

  /// The `grid_mapping_name` of the CF conventions, if they have one for the projection, and its attributes.
  std::string grid_mapping;
  std::vector<std::pair<std::string, std::vector<double>>> parameters;
};

}  // namespace cyclothem
