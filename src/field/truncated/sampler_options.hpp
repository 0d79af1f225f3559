#pragma once

#include "core/numbers.hpp"

namespace cyclothem {

/// Where the conditioning changes its method, by the number of values in a block of linked fields. The law that it
/// aims at is the same on either side.
struct SamplerOptions {
  /// With more, WindowedDynamics is faster than PlainDynamics.
  Index windows_above = 1'000;
  /// With more, the warm-up is a third as long. It would otherwise cost as much as seven realizations, and so many
  /// values give steady diagnostics sooner.
  Index short_warm_up_above = 1'500;
  /// With more, particle Gibbs does not invert the covariance, which would take longer than the warm-up. It takes the
  /// precision from near values.
  Index invert_up_to = 1'500;
  /// With more measurements, iterating on their kriging system is faster than factoring it.
  Index iterate_above = 3'000;
  /// Wells out of each other's reach are sampled apart, in clusters of at least so many values. That is past all the
  /// switches above, so a cluster keeps the methods of its block.
  Index least_cluster = 5'000;

  /// The values of the block's fields on the whole grid. The more a realization costs anyway, the more particles it
  /// gets.
  double values_on_grid = 0;
};

}  // namespace cyclothem
