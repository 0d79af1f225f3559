#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/table.hpp"

namespace cyclothem {

/// Reads a table's numbers with a decimal point or comma, and thousands grouped or not. "1,234" could be either, so the
/// table's other numbers decide; if they do not, it is no number.
class NumberReader {
 public:
  NumberReader(const Table& table, std::span<const int> columns);

  [[nodiscard]] std::optional<double> read(std::string_view cell) const;

  /// Why `read` gave nothing.
  [[nodiscard]] std::string complaint(std::string_view cell) const;

 private:
  [[nodiscard]] std::optional<char> decimal_mark(std::string_view number) const;

  bool has_decimal_points_ = false;
  bool has_decimal_commas_ = false;
};

}  // namespace cyclothem
