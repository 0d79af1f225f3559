#include "geo/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "geo/gdal.hpp"

namespace cyclothem {
namespace {

std::vector<std::string> parts_of_archive(const std::string& archive) {
  std::vector<std::string> parts;
  char** names = gdal::list_folder(archive.c_str());
  for (char** name = names; name != nullptr && *name != nullptr; ++name) parts.emplace_back(*name);
  gdal::free_list(names);
  return parts;
}

/// Unpacks the parts and counts, since an archive may lie about their sizes. That is fifty times as fast as parsing.
void require_modest_size(const std::string& archive, const std::vector<std::string>& parts,
                         const gdal::Session& session) {
  std::vector<char> piece(std::size_t{1} << 20U);
  std::size_t total = 0;
  for (const std::string& part : parts) {
    if (part.ends_with('/')) continue;
    const gdal::Owned file(gdal::open_file(fmt::format("{}/{}", archive, part).c_str(), "rb"),
                           [](gdal::Handle handle) { gdal::close_file(handle); });
    for (std::size_t got = piece.size(); file && got == piece.size();) {
      got = gdal::read_file(piece.data(), 1, piece.size(), file.get());
      total += got;
      if (total <= limits::workbook_bytes) continue;
      session.fail(fmt::format("the workbook unpacks to more than the limit of {}; save the sheets of wells as CSV",
                               format_bytes(limits::workbook_bytes)));
    }
  }
}

Worksheet read_worksheet(gdal::Handle layer) {
  Worksheet sheet{gdal::layer_name(layer), {}};
  while (const gdal::Owned feature = gdal::take_feature(layer)) {
    TableRow row{static_cast<int>(gdal::feature_number(feature.get())), {}};
    const int width = gdal::field_count(feature.get());
    for (int column = 0; column < width; ++column) {
      const std::string_view cell = trim(gdal::field_text(feature.get(), column));
      if (cell.empty()) continue;
      row.cells.resize(column);
      row.cells.emplace_back(cell);
    }
    if (!row.cells.empty()) sheet.rows.push_back(std::move(row));
  }
  return sheet;
}

}  // namespace

std::vector<Worksheet> read_workbook(const std::string& file, std::string bytes) {
  const gdal::Session session({file}, "a workbook");
  gdal::MemoryFolder folder;
  // The drivers go by the name's ending. An archive keeps the names of its parts unpacked.
  const bool open_document = std::string_view(bytes).find("content.xml") != std::string_view::npos &&
                             std::string_view(bytes).find("xl/workbook.") == std::string_view::npos;
  const std::string path = folder.add(open_document ? "book.ods" : "book.xlsx", std::move(bytes));
  const std::string archive = "/vsizip/" + path;
  const std::vector<std::string> parts = parts_of_archive(archive);
  if (parts.empty()) session.fail("this workbook or archive is damaged or cut short");
  if (std::ranges::count(parts, open_document ? "content.xml" : "xl/workbook.xml") == 0) {
    session.fail(fmt::format("this is an archive ({}), but no .xlsx or .ods workbook; unpack it, or save it as one",
                             first_few(parts, 3)));
  }
  require_modest_size(archive, parts, session);
  const gdal::Owned book = session.open(path, open_document ? "ODS" : "XLSX");
  std::vector<Worksheet> sheets;
  for (int n = 0; n < gdal::layer_count(book.get()); ++n) {
    Worksheet sheet = read_worksheet(gdal::layer_at(book.get(), n));
    session.check(fmt::format("the sheet {} cannot be read whole; save it as CSV", quote(sheet.name)));
    if (!sheet.rows.empty()) sheets.push_back(std::move(sheet));
  }
  if (sheets.empty()) session.fail("the workbook is empty");
  return sheets;
}

}  // namespace cyclothem
