#pragma once

#include <array>

#include "flow/medium.hpp"

namespace cyclothem {

using Tensor = std::array<Point, 3>;

/// A block's equivalent conductivity. It is all doubles, and is stored as it lies.
struct Equivalent {
  Tensor tensor{};                ///< Column j is the mean Darcy flux under a unit gradient along j.
  Point principal_values{};       ///< Of the tensor's symmetric part, descending.
  Tensor principal_directions{};  ///< A row for each, whose largest component is positive.
  Point wiener_lower{};           ///< Along each axis; 0 if any cell is inactive.
  Point wiener_upper{};
};

/// Collective over the medium's ranks.
Equivalent upscale(const Medium& medium, Boundary boundary);

}  // namespace cyclothem
