#pragma once

#include "core/numbers.hpp"

namespace cyclothem {

/// Where the sampler at the wells changes its method. The prior is the same on either side; only the cost differs.
struct SamplerOptions {
  /// A trajectory costs the square of its values, so with more than these the wells go in clusters,
  Index clusters_above = 12'000;
  /// provided that there are columns enough to form several.
  Index least_columns = 32;
  Index values_a_cluster = 2'500;
  /// Where clusters mix too slowly, trajectories through all values are still bearable up to this many.
  Index whole_up_to = 60'000;
  /// Clusters mix well enough if a draw's correlation with the common start falls under this.
  double forgotten = 0.04;
};

}  // namespace cyclothem
