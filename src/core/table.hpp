#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

/// The usual headings of x and y, and of longitude and latitude, as `letters_of` gives them.
constexpr std::string_view east_headings =
    "x east easting eastings xcoord xcoordinate xloc xutm utmx utme xutme bhx xwell "
    "collarx collareast collareasting xcollar utmeast utmeasting mgaeast mgaeasting xrd rdx pointx";
constexpr std::string_view north_headings =
    "y north northing northings ycoord ycoordinate yloc yutm utmy utmn yutmn bhy ywell "
    "collary collarnorth collarnorthing ycollar utmnorth utmnorthing mganorth mganorthing yrd rdy pointy";
constexpr std::string_view longitude_headings =
    "longitude lon long lng londd longdd longitudedd declong declongva decimallongitude lonwgs84 longitudewgs84";
constexpr std::string_view latitude_headings =
    "latitude lat lati latdd latitudedd declat declatva decimallatitude latwgs84 latitudewgs84";

/// Whether a cell holds what R, Python, databases and spreadsheets write for no value: NA, NaN, #N/A, NULL or a dash.
bool is_missing_mark(std::string_view cell);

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

/// The trimmed cells of one row, by RFC 4180. A separator of ' ' stands for any run of spaces and tabs.
std::vector<std::string> split_row(std::string_view row, char separator);

/// As `parse_table`, for rows that are cells already, as those of a workbook are.
Table table_from_rows(std::string file, std::vector<TableRow> rows, const HeaderScore& score);

}  // namespace cyclothem
