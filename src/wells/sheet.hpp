#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "core/log.hpp"
#include "core/number_reader.hpp"
#include "wells/columns.hpp"
#include "wells/wells_spec.hpp"

namespace cyclothem {

/// One wells or collars file, with its columns found and its lengths in the grid's unit.
class Sheet {
 public:
  Sheet(const TextFile& file, const WellsSpec& spec);

  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] std::string_view text(const TableRow& row, Role role) const { return row.cell(columns_[role]); }

  /// Says which columns hold the numbers that will be read. They decide the decimal mark, and their units are checked.
  /// `vertical_unit` carries the unit of earlier files, with which this one's must agree.
  void use_numbers(std::span<const Role> roles, std::string& vertical_unit, Log& log);

  /// Adds a problem and returns NaN if the cell is no number.
  double number(const TableRow& row, Role role, std::string_view well, Problems& problems) const;

 private:
  Table table_;
  Columns columns_;
  std::optional<double> z_factor_;
  std::optional<NumberReader> numbers_;
};

}  // namespace cyclothem
