#pragma once

#include <span>
#include <utility>
#include <vector>

#include "models/surfaces/regions.hpp"
#include "models/surfaces/well_column.hpp"

namespace cyclothem {

/// A map of the elevations at one well that keeps their order. It is linear between its knots, and a shift beyond them.
struct Warp {
  std::vector<std::pair<double, double>> knots;  ///< From and to, both ascending.

  [[nodiscard]] double operator()(double elevation) const;
};

/// For each well, the warp that puts surfaces on its contacts. `surfaces` is [surface, well] as drawn, `regions` are
/// those of the same stack, and `deviations` are the surfaces' standard deviations at the wells.
///
/// The wells are aligned together, so that a region which several of them meet tends to get one facies from all. The
/// cost
///
///     Σ (shift of a surface / deviation)² + contacts with no surface + 1.5 · Σ share of other wells that contradict a
///     body
///
/// is lowered one well at a time (iterated conditional modes), each by dynamic programming over its bodies and beds.
std::vector<Warp> align_wells(std::span<const WellColumn> wells, const Matrix<float>& surfaces, const Regions& regions,
                              std::span<const double> deviations);

}  // namespace cyclothem
