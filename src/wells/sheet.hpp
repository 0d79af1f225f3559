#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/number_reader.hpp"
#include "grid/grid.hpp"
#include "wells/formats/well_table.hpp"
#include "wells/reading.hpp"

namespace cyclothem {

/// One table of logs, collars or surveys, with its columns found and its vertical lengths in the grid's unit.
class Sheet {
 public:
  /// Passes the format's notes and warnings on to `reading`, which must outlive the sheet.
  Sheet(WellTable source, Reading& reading);

  [[nodiscard]] const WellTable& source() const { return source_; }
  [[nodiscard]] const Table& table() const { return source_.table; }
  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] Columns& columns() { return columns_; }
  [[nodiscard]] std::string_view text(const TableRow& row, Role role) const { return row.cell(columns_[role]); }

  /// Says which columns hold the numbers that will be read, of those that the sheet has. They decide the decimal mark,
  /// and their units are checked. With `Role::x` come both columns of the position.
  void use_numbers(std::vector<Role> roles);

  /// NaN if the column is absent, or the cell is empty or marks no data, as NA and -9999 do. A cell that is anything
  /// else but a number gives NaN too, and a `fault`.
  double number(const TableRow& row, Role role, std::string& fault) const;

  /// The row's own, or else the study's. One that is no chance above 0 gives a `fault`.
  double confidence(const TableRow& row, std::string& fault) const;

  /// x and y in the file's own system, with a z of 0. Both are NaN if `number` would give that for either.
  Point position(const TableRow& row, std::string& fault) const;

  /// Whether the headings or `wells.crs` say that positions are longitudes and latitudes.
  [[nodiscard]] bool geographic() const { return geographic_; }

  /// The system of the positions, or empty if it is taken to be the grid's.
  [[nodiscard]] std::string crs() const;

  /// Brings positions to the grid's system. One that the projection does not reach becomes NaN.
  void project(std::span<Point> positions) const;

  /// Whether the rows of each well have one value in a column.
  [[nodiscard]] bool is_constant_within_wells(Role role) const;

  /// Whether two rows are of one well, by their text.
  [[nodiscard]] bool same_well(const TableRow& one, const TableRow& other) const;

 private:
  void check_unit(const std::string& unit, const std::string& fact, bool lateral);
  void check_column_of_units();

  WellTable source_;
  Reading& reading_;
  Columns columns_;
  bool geographic_ = false;
  std::optional<NumberReader> numbers_;
};

/// Degrees from text such as 51°30'12.5"N, "3 10 30 W", "-102/20/44.4" or 19.7S.
std::optional<double> parse_degrees(std::string_view text);

}  // namespace cyclothem
