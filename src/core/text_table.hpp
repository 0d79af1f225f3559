#pragma once

#include <string>
#include <vector>

namespace cyclothem {

/// Columns aligned for a terminal: the first to the left, the others to the right.
class TextTable {
 public:
  TextTable(std::string title, std::vector<std::string> header) : title_(std::move(title)), rows_{std::move(header)} {}

  void add(std::vector<std::string> row) { rows_.push_back(std::move(row)); }

  /// Ends in an empty line.
  [[nodiscard]] std::string text() const;

 private:
  std::string title_;
  std::vector<std::vector<std::string>> rows_;
};

/// Three decimals, or a dash for NaN.
std::string figure(double value);

}  // namespace cyclothem
