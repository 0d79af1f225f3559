#include "wells/formats/formats.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "geo/workbook.hpp"
#include "wells/formats/ags.hpp"
#include "wells/formats/gef.hpp"
#include "wells/formats/gslib.hpp"
#include "wells/formats/las.hpp"
#include "wells/formats/rms.hpp"
#include "wells/formats/spreadsheet.hpp"

namespace cyclothem {
namespace {

std::vector<WellTable> keep_wanted(std::vector<WellTable> tables, const std::string& file, Content wanted) {
  if (wanted == Content::logs) return tables;
  std::erase_if(tables, [&](const WellTable& table) { return table.content != wanted; });
  if (tables.empty())
    throw InputError({file}, fmt::format("the file holds no {}", wanted == Content::collars ? "collars" : "surveys"));
  return tables;
}

}  // namespace

std::vector<WellTable> tabulate_wells(const TextFile& file, Content wanted, const WellsSpec& spec) {
  const Lines lines = split(file.text, '\n');
  if (is_ags(lines)) return keep_wanted(parse_ags(file.name, lines, wanted), file.name, wanted);
  if (is_las(lines)) return keep_wanted(parse_las(file.name, lines, wanted, spec), file.name, wanted);
  std::vector<WellTable> tables;
  if (is_gef(lines)) {
    tables.push_back(parse_gef(file.name, lines));
  } else if (is_rms(lines)) {
    tables.push_back(parse_rms(file.name, lines, spec));
  } else if (is_gslib(lines)) {
    tables.push_back(parse_gslib(file.name, lines));
  } else {
    tables.push_back(parse_delimited(file, spec));
  }
  tables.front().content = wanted;
  return tables;
}

std::vector<WellTable> tabulate_wells(const std::filesystem::path& path, Content wanted, const WellsSpec& spec) {
  const std::string name = path.string();
  std::string bytes = read_bytes(path);
  if (!is_workbook(bytes)) return tabulate_wells(decode_text(name, std::move(bytes)), wanted, spec);
  return keep_wanted(sort_worksheets(name, read_workbook(name, std::move(bytes)), wanted, spec), name, wanted);
}

}  // namespace cyclothem
