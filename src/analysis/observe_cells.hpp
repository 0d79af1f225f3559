#pragma once

#include <cstdint>
#include <span>

#include "analysis/statistics.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

/// Counts the logged cells and their pairs, for experimental transiograms. The cells must be ordered by y, x and z, as
/// `find_logged_cells` gives them.
Observations observe_wells(std::span<const LoggedCell> cells, const Survey& survey);

/// Adds the cells and pairs of one whole realization, [z, y, x], to observations that were made for the same survey.
/// `overprints` is empty without diagenesis. Cells outside the deposit are not counted.
void observe_realization(std::span<const std::uint8_t> facies, std::span<const std::uint8_t> overprints,
                         const Survey& survey, Observations& observations);

}  // namespace cyclothem
