#pragma once

#include <vector>

#include "flow/medium.hpp"

namespace cyclothem {

/// The times that particles take from the inlet face to the outlet, by Pollock's (1988) exact paths. They start evenly
/// over the face's active area. One that cannot arrive takes infinity. Collective over the medium's ranks.
std::vector<double> arrival_times(const Medium& medium, const TransportSpec& spec);

}  // namespace cyclothem
