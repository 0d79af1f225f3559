#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "field/covariance/covariance.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {

// A study's `type: hierarchy`. A number that is `auto` is NaN.

struct UnitSpec {
  std::string name;
  // The top, which the last unit does not have.
  double mean = 0;
  CovarianceSpec covariance;
  bool erodes = false;

  ModelSpec model;
};

struct HierarchySpec {
  Location where;
  std::vector<UnitSpec> units;  ///< Oldest first.

  [[nodiscard]] std::vector<std::string> unit_names() const {
    std::vector<std::string> names(units.size());
    std::ranges::transform(units, names.begin(), &UnitSpec::name);
    return names;
  }
};

}  // namespace cyclothem
