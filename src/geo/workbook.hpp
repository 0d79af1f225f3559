#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/table.hpp"

namespace cyclothem {

/// The cells of one sheet as text, with numbers in full, not as the sheet shows them. A row's `line` is its number.
struct Worksheet {
  std::string name;
  std::vector<TableRow> rows;
};

/// Whether these first bytes are those of a ZIP archive, which is what .xlsx and .ods files are.
inline bool is_workbook(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

/// The sheets of an .xlsx or .ods file that are not empty. Throws an InputError for another archive, for one that
/// unpacks to more than `limits::workbook_bytes`, and if GDAL is not installed.
std::vector<Worksheet> read_workbook(const std::string& file, std::string bytes);

}  // namespace cyclothem
