#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "inference/fit_journal.hpp"
#include "inference/fit_report.hpp"
#include "inference/pair_counts.hpp"
#include "models/plurigaussian/spec.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

struct FieldsFit {
  std::vector<FittedValue> values;
  double misfit_before = 0;  ///< At the first guess. See PairLikelihood::misfit.
  double misfit_after = 0;
  std::vector<ScaleDeviations> deviations;  ///< By field; 0 for scales that were given.
};

struct FitControl {
  int starts = 1;
  RandomStream stream;
  /// Whether a model can pass through the logs. Pairs of cells do not show a thin bed, so they may favour a covariance
  /// that is too smooth for it; the types that are `auto` are then chosen among the rough ones.
  std::function<bool(const PlurigaussianSpec&)> suits_logs;
};

/// Whether a covariance, a link or the tree is `auto`.
bool has_auto_fields(const PlurigaussianSpec& spec);

/// Replaces those by the values that maximize the pairwise likelihood. The starts are shared out over the ranks, and
/// the best wins, so the result does not depend on them. A Voronoi rule that is `auto` is left so: a tree stands in for
/// it. The search can stop after any descent.
FieldsFit fit_fields(PlurigaussianSpec& spec, const PairCounts& observed, const Grid& grid, const FitControl& control,
                     FitJournal& journal, const Communicator& ranks);

}  // namespace cyclothem
