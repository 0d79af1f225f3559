#pragma once

#include <vector>

#include "models/catalogue.hpp"
#include "models/plurigaussian/fit/fit_fields.hpp"

namespace cyclothem {

struct SurfacesFit {
  std::vector<FittedValue> values;
  double score_before = not_a_number;  ///< Mean log scores on held-out wells; NaN with fewer than two.
  double score_after = not_a_number;
};

/// Chooses the ranges, variances, `erosion` and `alpha` that are `auto`, one kind at a time among a few steps from a
/// first guess, by the log score of held-out wells. Collective.
SurfacesFit fit_surfaces(SurfacesSpec& spec, const Setting& setting, const RandomStream& stream,
                         const Communicator& ranks);

}  // namespace cyclothem
