#pragma once

#include <span>
#include <vector>

#include "field/observations.hpp"
#include "grid/tiling.hpp"

namespace cyclothem {

/// Numbers the observed cells, the *values*, by field, then by column and then by level, so that a log is contiguous.
struct DataLayout {
  /// Consecutive values: one field on consecutive levels of one column.
  struct Run {
    int field = 0;
    Index column = 0;  ///< Among `columns`.
    Range levels;
    Index first = 0;  ///< The value on the lowest level.
  };

  /// Throws if a field has two data in one cell.
  explicit DataLayout(std::span<const BoundedValue> data);

  [[nodiscard]] Index size() const { return std::ssize(positions); }
  [[nodiscard]] std::span<const Run> runs_of(int field) const;
  [[nodiscard]] const Run& run_at(Index value) const { return runs[run_of[value]]; }
  [[nodiscard]] Index level_of(Index value) const { return run_at(value).levels.first + value - run_at(value).first; }

  std::vector<Column> columns;  ///< Those with data, ordered by y and then x.
  std::vector<Run> runs;
  std::vector<Index> run_of;     ///< For each value.
  std::vector<Index> positions;  ///< Which value each datum is.
  Range levels;                  ///< From the lowest datum to the highest.
};

}  // namespace cyclothem
