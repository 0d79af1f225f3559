#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "inference/fit_journal.hpp"

namespace cyclothem {

struct IndependentNormals {
  std::vector<double> mean;
  std::vector<double> deviation;
};

/// Unknowns to be told from statistics whose law has no formula, but can be simulated.
struct SyntheticProblem {
  IndependentNormals prior;
  std::vector<double> observed;
  double model_error = 0;  ///< A standard deviation that is added to each statistic's. It must be above 0.
  /// One draw of the statistics, which must depend on its arguments alone.
  std::function<std::vector<double>(std::span<const double> unknowns, const RandomStream& stream)> simulate;
};

/// The posterior's margins, with the statistics s taken to be normal and locally linear in the unknowns θ. Each round
/// simulates at points drawn from the last posterior, and regresses s = a + B·θ + e. With the covariance R of e and the
/// prior N(m, C), the next posterior has
///
///     precision P = C⁻¹ + BᵀR⁻¹B,   mean P⁻¹·(C⁻¹m + BᵀR⁻¹(observed − a)).
///
/// A regression needs no smoothness in θ, which a simulation of discrete bodies lacks. Collective.
IndependentNormals fit_synthetic_likelihood(const SyntheticProblem& problem, const RandomStream& stream,
                                            FitJournal& journal, const Communicator& ranks);

}  // namespace cyclothem
