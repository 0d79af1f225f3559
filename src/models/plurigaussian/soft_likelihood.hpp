#pragma once

#include <span>
#include <vector>

#include "field/truncated/piecewise_likelihood.hpp"
#include "models/plurigaussian/truncation_rule.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// For each leaf of the rule, the product of the weights that some soft logs of one cell give it. A confidence speaks
/// of the facies alone: a logged overprint must hold.
std::vector<double> leaf_weights(const TruncationRule& rule, std::span<const LoggedCell> logs, const Wells& wells);

/// The likelihood of one cell's latent values.
struct CellLikelihood {
  std::vector<int> fields;  ///< Those that it depends on, ascending. None if all leaves weigh the same.
  std::vector<PiecewiseLikelihood::Piece> pieces;  ///< The likeliest comes first. Its weight is 0 if none is possible.
  int first_facies = 0;                            ///< Of that piece, under a Voronoi map.
};

/// Cuts the rule only as far as the weights differ. `weights` are those of its leaves.
CellLikelihood cell_likelihood(const TruncationRule& rule, std::span<const double> weights,
                               std::span<const double> thresholds, std::span<const double> proportions);

}  // namespace cyclothem
