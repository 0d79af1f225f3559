#pragma once

#include <vector>

#include "wells/well.hpp"

namespace cyclothem {

/// A stretch of a well with one facies. The hole may curve between its ends.
struct LoggedBed {
  int facies = 0;
  Point top{};
  Point base{};
  int soft = not_logged;  ///< As in a Label.
};

/// What a well logs, from its head down, with like neighbours merged. A lone sample, and a last bed without a base,
/// have their base at their top.
std::vector<LoggedBed> beds_of_well(const Well& well);

}  // namespace cyclothem
