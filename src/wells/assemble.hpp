#pragma once

#include <span>
#include <string>
#include <vector>

#include "wells/well.hpp"

namespace cyclothem {

/// Two rows of one well that cover the same place and disagree.
struct OverlappingRows {
  Segment first;
  Segment second;
};

/// Builds a well from its rows in any order. Stretches on which rows disagree are left unlogged, and the rows are added
/// to `overlaps`. A row of `samples` has its top equal to its base.
Well assemble_well(std::string name, std::vector<Segment> intervals, std::vector<Segment> samples,
                   std::vector<OverlappingRows>& overlaps);

}  // namespace cyclothem
