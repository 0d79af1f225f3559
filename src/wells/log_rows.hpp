#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "wells/collars.hpp"
#include "wells/labels.hpp"
#include "wells/vertical_form.hpp"

namespace cyclothem {

/// A row of a log in numbers, with what its collar adds. What is not known is NaN.
struct LogRow {
  double x = not_a_number;
  double y = not_a_number;
  double elevation = not_a_number;       ///< The collar's; but before `settle_elevations` it may be the row's own.
  double top = not_a_number;             ///< In the measure of the table's form.
  double base = not_a_number;            ///< The same as `top` where a row has one level.
  double measured_depth = not_a_number;  ///< Of the row's middle, where another measure places it.
  double total_depth = not_a_number;
  Label label;
  int line = 0;
};

/// The rows that one table has of one well.
struct LogRows {
  std::string name;
  int table = 0;  ///< Its position in `Wells::files`.
  VerticalForm form;
  std::vector<LogRow> rows;
  std::vector<Station> stations;  ///< None for a vertical well.
  bool own_elevations = false;    ///< They are from the rows, not from the collars.
  double ground = not_a_number;   ///< Where `elevation` is a rig's floor.
  bool datum_above_ground = false;
};

/// The readers of a row's three labels.
struct LabelReaders {
  LabelReader facies;
  std::optional<LabelReader> overprints;
  std::optional<LabelReader> units;
  /// The facies and the confidence of each different soft row, with the number that its labels have.
  std::map<std::pair<std::vector<int>, double>, int> soft;
};

/// Reads a table of logs, and completes each well's rows from `collars`, of which the earlier come first. Rows and
/// wells that have no place are left out with a warning. A well whose rows all lack a level keeps one, for its collar.
std::vector<LogRows> read_log_rows(Sheet& sheet, int table, const std::vector<const Collars*>& collars,
                                   LabelReaders& labels, Reading& reading);

}  // namespace cyclothem
