#pragma once

#include <span>
#include <vector>

#include "core/log.hpp"
#include "grid/frame.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// A cell that every realization must match.
struct LoggedCell {
  Column column;
  Index k = 0;
  Label label;
  int well = 0;  ///< Its position in `Wells::wells`.
  Source source;
};

/// The cells that the wells condition, ordered by y, then x, then z. Warns of data outside the grid and of wells that
/// disagree in a cell, and throws if nothing is inside.
std::vector<LoggedCell> find_logged_cells(const Wells& wells, const Frame& frame, Log& log);

/// The wells that log a cell of the deposit, those too whose cells all go to nearer ones.
Index count_wells_inside(const Wells& wells, const Frame& frame);

/// The runs of ordered cells that share a column.
std::vector<std::span<const LoggedCell>> by_column(std::span<const LoggedCell> cells);

/// The number of wells that condition a cell.
Index count_wells(std::span<const LoggedCell> cells);

/// Of the places and labels.
std::uint64_t fingerprint_of(std::span<const LoggedCell> cells);

/// Each facies' share of the cells.
std::vector<double> facies_shares(std::span<const LoggedCell> cells, std::size_t facies);

}  // namespace cyclothem
