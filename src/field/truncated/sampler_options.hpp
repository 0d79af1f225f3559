#pragma once

#include "core/numbers.hpp"

namespace cyclothem {

/// Where the sampler at the wells changes its method, by the number of values that it moves together. The law is the
/// same on either side; only the cost differs.
struct SamplerOptions {
  /// With more, WindowedDynamics is faster than PlainDynamics.
  Index windows_above = 300;
  /// With more, the warm-up is a third as long. It would otherwise cost as much as seven realizations, and so many
  /// values give steady diagnostics sooner.
  Index short_warm_up_above = 1'500;
};

}  // namespace cyclothem
