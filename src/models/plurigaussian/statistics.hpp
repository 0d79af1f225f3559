#pragma once

#include "analysis/statistics.hpp"
#include "grid/frame.hpp"
#include "models/plurigaussian/law.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// The unconditional model's probabilities, from Gaussian integrals that are shared out over the ranks.
///
/// Transition rates are Rice's crossing rates, or the change over one cell where a rough covariance makes those
/// infinite. Under a trend, the proportions are means over all cells, and the pairs are means over a spread of places.
/// So are those across beds that are not level.
Observations observe_model(const PlurigaussianLaw& law, const Frame& frame, const Survey& survey,
                           const Communicator& ranks);

}  // namespace cyclothem
