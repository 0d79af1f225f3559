#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"

namespace cyclothem {

/// A well from which another might be kriged.
struct CandidateWell {
  Index column = 0;
  bool whole = true;  ///< Whether it has all the values that matter. Only then does it screen off other wells.
};

/// The columns of those candidates that tell most about a column, and no more than `most`. Each in turn takes the
/// greatest share of the kriging variance that the earlier ones leave, under any of the lateral correlations (greedy
/// conditional selection; Huan, Guinness, Katzfuss, Owhadi and Schäfer, 2023). The nearest are often not those, since
/// one stands behind another.
std::vector<Index> most_telling_wells(Index column, std::span<const CandidateWell> candidates,
                                      std::span<const Matrix<float>* const> correlations, Index most);

}  // namespace cyclothem
