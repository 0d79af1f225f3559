#pragma once

#include "field/covariance.hpp"
#include "study/entry.hpp"

namespace cyclothem {

/// One structure, or a list whose variances sum to 1.
CovarianceSpec read_covariance(const Entry& entry);

}  // namespace cyclothem
