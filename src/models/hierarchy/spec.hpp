#pragma once

#include <string>
#include <vector>

#include "core/error.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

struct ModelSpec;

/// `type: uniform`: one facies everywhere.
struct UniformSpec {
  int facies = 0;
};

struct UnitSpec {
  std::string name;
  // The top, which the last unit does not have. A number that is `auto` is NaN.
  double mean = 0;
  CovarianceSpec covariance;
  bool erodes = false;
  std::vector<ModelSpec> model;  ///< Just one: a vector can hold a type that is still incomplete.
};

struct HierarchySpec {
  Location where;
  std::vector<UnitSpec> units;  ///< Oldest first.
};

}  // namespace cyclothem
