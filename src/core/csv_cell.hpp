#pragma once

#include <string>

namespace cyclothem {

/// A user's text as one cell of a CSV file. It is quoted if need be, and where a spreadsheet would take it for a
/// formula, an apostrophe comes first.
inline std::string csv_cell(std::string text) {
  const std::size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && text.find_first_of("=+-@\t\r\n") == start) text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace cyclothem
