#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/log.hpp"
#include "grid/frame.hpp"
#include "wells/well.hpp"

namespace cyclothem {

/// What one well logs in one cell. Every realization must match it, unless its label is soft.
struct LoggedCell {
  Column column;
  Index k = 0;
  Label label;
  int well = 0;  ///< Its position in `Wells::wells`.
  Source source;

  /// The key by which cells are ordered.
  [[nodiscard]] std::tuple<Index, Index, Index> place() const { return {column.j, column.i, k}; }
};

/// The cells that the wells condition. Both lists are ordered by y, then x, then z.
struct WellCells {
  /// One log for each cell, as fits and statistics count them: the nearest hard one, or else the nearest soft one that
  /// favours one facies.
  std::vector<LoggedCell> logged;
  /// Each well's soft log of each cell, so a cell may have several. Their weights multiply; beside a hard log they
  /// change nothing.
  std::vector<LoggedCell> soft;
};

/// Warns of data outside the grid and of wells that contradict each other in a cell, and throws if nothing is inside.
WellCells find_well_cells(const Wells& wells, const Frame& frame, Log& log);

inline std::vector<LoggedCell> find_logged_cells(const Wells& wells, const Frame& frame, Log& log) {
  return find_well_cells(wells, frame, log).logged;
}

/// Those of some ordered cells that lie in the same cell as another.
std::span<const LoggedCell> at_same_place(std::span<const LoggedCell> cells, const LoggedCell& other);

/// The wells that log a cell of the deposit, those too whose cells all go to nearer ones.
Index count_wells_inside(const Wells& wells, const Frame& frame);

/// The runs of ordered cells that share a column.
std::vector<std::span<const LoggedCell>> by_column(std::span<const LoggedCell> cells);

/// The number of wells that condition a cell.
Index count_wells(std::span<const LoggedCell> cells);

/// Of the places and labels.
std::uint64_t fingerprint_of(std::span<const LoggedCell> cells);

/// The same for soft cells, with their weights.
std::uint64_t fingerprint_of(std::span<const LoggedCell> soft, const Wells& wells);

/// Each facies' share of the cells.
std::vector<double> facies_shares(std::span<const LoggedCell> cells, std::size_t facies);

}  // namespace cyclothem
