#pragma once

#include "core/matrix.hpp"

namespace cyclothem {

/// The diagnostics of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), on chains split in half.
struct Convergence {
  double r_hat = not_a_number;     ///< The larger of the rank-normalized and the folded one.
  double bulk_ess = not_a_number;  ///< The effective sample size of the ranks' normal scores.
  double tail_ess = not_a_number;  ///< The smaller of those of the 5 % and the 95 % quantile.

  /// The limits are the authors': under 100 effective draws for each of four chains, R-hat itself is unreliable.
  [[nodiscard]] bool reached() const { return r_hat < 1.01 && bulk_ess > 400 && tail_ess > 400; }
};

/// `draws` is [chain, draw]. With under four draws, or if all are equal, the result is NaN.
Convergence diagnose(const Matrix<double>& draws);

}  // namespace cyclothem
