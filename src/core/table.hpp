#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

/// The usual headings of x and y, as `letters_of` gives them.
constexpr std::string_view east_headings =
    "x east easting eastings xcoord xcoordinate xloc xutm utmx utme xutme bhx xwell";
constexpr std::string_view north_headings =
    "y north northing northings ycoord ycoordinate yloc yutm utmy utmn yutmn bhy ywell";

struct TableRow {
  int line = 0;
  std::vector<std::string> cells;

  /// Empty past the row's end, and for a column that is absent (negative).
  [[nodiscard]] std::string_view cell(int column) const {
    return column >= 0 && column < std::ssize(cells) ? cells[column] : std::string_view();
  }
};

/// Named columns of trimmed text, each row with its line in the file.
struct Table {
  std::string file;
  TableRow header;
  std::vector<TableRow> rows;

  [[nodiscard]] Location at(const TableRow& row) const { return {file, row.line}; }
};

/// How many of a row's cells name a column that the reader knows.
using HeaderScore = std::function<int(std::span<const std::string>)>;

/// Reads a table as spreadsheets save it. The header and the separator (comma, semicolon, tab, bar or spaces) are those
/// that score best among the first rows. Titles, comments, empty rows and repeats of the header are dropped.
Table parse_table(const TextFile& file, const HeaderScore& score);

}  // namespace cyclothem
