#pragma once

#include <cstdint>
#include <span>

#include "analysis/statistics.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

Observations observe_wells(std::span<const LoggedCell> cells, const Survey& survey);

/// Adds the cells and pairs of one realization, [z, y, x]. `overprints` is empty without diagenesis.
void observe_realization(std::span<const std::uint8_t> facies, std::span<const std::uint8_t> overprints,
                         const Survey& survey, Observations& observations);

}  // namespace cyclothem
