#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/table.hpp"
#include "wells/columns.hpp"

namespace cyclothem {

enum class Content { logs, collars, surveys };

/// What every format is brought to: a table, and what the format says beyond it. A format's own mark for a missing
/// value becomes an empty cell.
struct WellTable {
  Table table;
  Content content = Content::logs;
  Columns::Choices columns;  ///< The roles that the format gives to headings. The user's choices come first.
  bool sampled = false;      ///< The format has point samples, and never tops.
  std::string crs;           ///< Of x and y, if the file names it.

  /// A LAS file's depths may count from a rig's floor. Then `elevation` is no ground, and this is, if it is given.
  bool datum_above_ground = false;
  std::optional<double> ground;
  std::string missing_datum;  ///< Why a LAS file has no `elevation`.

  std::vector<std::string> notes;     ///< How it was understood.
  std::vector<std::string> warnings;  ///< What had to be guessed.

  /// Adds a column with one value, for what a format has in its header.
  void add_constant(const std::string& heading, std::string_view value) {
    const std::size_t width = table.header.cells.size();
    table.header.cells.push_back(heading);
    for (TableRow& row : table.rows) {
      row.cells.resize(width);
      row.cells.emplace_back(value);
    }
  }
};

}  // namespace cyclothem
