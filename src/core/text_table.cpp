#include "core/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cyclothem {

std::string TextTable::text() const {
  const auto letters = [](const std::string& cell) {
    return std::ranges::count_if(cell, [](unsigned char byte) { return (byte & 0xc0U) != 0x80U; });
  };
  std::vector<std::ptrdiff_t> widths;
  for (const auto& row : rows_) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t n = 0; n < row.size(); ++n) widths[n] = std::max(widths[n], letters(row[n]));
  }
  std::string text = title_ + "\n";
  for (const auto& row : rows_) {
    std::string line;
    for (std::size_t n = 0; n < row.size(); ++n) {
      const std::string padding(widths[n] - letters(row[n]), ' ');
      line += n == 0 ? fmt::format("  {}{}", row[n], padding) : fmt::format("   {}{}", padding, row[n]);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text + "\n";
}

std::string figure(double value) {
  if (std::isnan(value)) return "-";
  return std::abs(value) >= 1000 ? fmt::format("{:.0f}", value) : fmt::format("{:.3f}", value);
}

}  // namespace cyclothem
