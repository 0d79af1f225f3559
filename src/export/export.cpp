#include "export/export.hpp"

#include <fmt/format.h>
#include <utility>

#include "export/writers.hpp"

namespace cyclothem {
namespace {

std::filesystem::path write_gslib(const ExportedGrid& cells, std::filesystem::path stem) {
  const Grid& grid = cells.frame.grid();
  OutputFile file(stem += ".gslib");
  file.write(fmt::format("{} cells, origin {}, spacing {}{}; {}\n{}\n", fmt::join(grid.cells, " "),
                         fmt::join(grid.origin, " "), fmt::join(grid.spacing, " "),
                         grid.turned() ? fmt::format(", angle {}", grid.angle) : "", cells.title, cells.arrays.size()));
  for (const CellArray& array : cells.arrays) file.write(within_a_line(array.name) + "\n");
  for (Index cell = 0; cell < grid.size(); ++cell) {
    for (const CellArray& array : cells.arrays) {
      const char after = &array == &cells.arrays.back() ? '\n' : ' ';
      if (array.kind == CellArray::Kind::codes) {
        file.number(static_cast<int>(array.values[cell]), after);
      } else {
        file.number(cells.active(cell) ? array.values[cell] : -999.0F, after);
      }
    }
  }
  return file.finish();
}

}  // namespace

CellArray code_array(std::string name, std::string keyword, std::span<const std::uint8_t> codes,
                     std::vector<std::string> labels) {
  return {std::move(name), std::move(keyword), CellArray::Kind::codes, {codes.begin(), codes.end()}, std::move(labels)};
}

std::filesystem::path export_grid(const ExportedGrid& cells, ExportFormat format, const std::filesystem::path& stem) {
  if (format == ExportFormat::vtk) return write_vtk(cells, stem);
  if (format == ExportFormat::grdecl) return write_grdecl(cells, stem);
  if (format == ExportFormat::eclipse) return write_eclipse(cells, stem);
  return format == ExportFormat::modflow ? write_modflow(cells, stem) : write_gslib(cells, stem);
}

}  // namespace cyclothem
