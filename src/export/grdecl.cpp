#include <fmt/format.h>
#include <algorithm>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "export/keyword.hpp"
#include "export/simulator_arrays.hpp"
#include "export/writers.hpp"

namespace cyclothem {
namespace {

/// The pillars are in world coordinates, or else along the grid's axes from its origin.
void write_corners(const Frame& frame, bool in_world, OutputFile& file) {
  const Grid& grid = frame.grid();
  const Corners corners(frame);
  Keyword pillars(file, "COORD", 12);
  for (Index j = 0; j <= grid.ny(); ++j) {
    for (Index i = 0; i <= grid.nx(); ++i) {
      const Point place =
          in_world ? corners.place(i, j)
                   : Point{static_cast<double>(i) * grid.spacing[0], static_cast<double>(j) * grid.spacing[1], 0};
      const double top = -corners.z(i, j, grid.nz());
      const double base = std::max(-corners.z(i, j, 0), top + grid.spacing[2]);
      for (const double value : {place[0], place[1], top, place[0], place[1], base}) pillars.add(value);
    }
  }
  pillars.end();
  Keyword depths(file, "ZCORN", 10);
  for (Index k = 0; k < 2 * grid.nz(); ++k) {
    for (Index j = 0; j < 2 * grid.ny(); ++j) {
      for (Index i = 0; i < 2 * grid.nx(); ++i)
        depths.add(-corners.z((i + 1) / 2, (j + 1) / 2, grid.nz() - (k + 1) / 2));
    }
  }
  depths.end();
}

void write_top_down(const ExportedGrid& cells, std::string_view name, OutputFile& file,
                    const std::function<double(Index)>& value) {
  const Grid& grid = cells.frame.grid();
  Keyword keyword(file, name, 7);
  for (Index k = grid.nz() - 1; k >= 0; --k) {
    for (Index cell = k * grid.columns(); cell < (k + 1) * grid.columns(); ++cell)
      keyword.add(cells.active(cell) ? value(cell) : 0);
  }
  keyword.end();
}

void write_geometry(const ExportedGrid& cells, bool in_world, OutputFile& file) {
  const Grid& grid = cells.frame.grid();
  file.write(fmt::format("-- {}\n-- I runs {} and K down. Depths are minus the elevations.\n\n", cells.title,
                         grid.turned() ? "along the study's x, J along its y" : "east, J north"));
  if (!in_world) {
    // Simulators keep coordinates in single precision, which would round a northing to half a metre.
    const Corners corners(cells.frame);
    Keyword axes(file, "MAPAXES", 15);
    for (const Point& place : {corners.place(0, grid.ny()), corners.place(0, 0), corners.place(grid.nx(), 0)}) {
      axes.add(place[0]);
      axes.add(place[1]);
    }
    axes.end();
  }
  file.write(fmt::format("SPECGRID\n {} 1 F\n/\n\n", fmt::join(grid.cells, " ")));
  write_corners(cells.frame, in_world, file);
  write_top_down(cells, "ACTNUM", file, [](Index /*cell*/) { return 1; });
}

/// With the layers from the top.
template <class T>
std::vector<T> top_down(const Grid& grid, std::span<const T> values) {
  std::vector<T> turned;
  turned.reserve(values.size());
  for (Index end = std::ssize(values); end > 0; end -= grid.columns())
    turned.insert(turned.end(), values.begin() + end - grid.columns(), values.begin() + end);
  return turned;
}

}  // namespace

std::filesystem::path write_eclipse(const ExportedGrid& cells, const std::filesystem::path& folder) {
  const Grid& grid = cells.frame.grid();
  const std::vector<std::uint8_t> facies = facies_codes(cells);
  const FineCells fine = fine_cells(cells, facies);
  CoarseCells own{top_down(grid, fine.facies)};
  for (int axis = 0; axis < 3; ++axis) own.conductivity[axis] = top_down(grid, fine.conductivity[axis]);
  own.porosity = top_down(grid, fine.porosity);
  write_eclipse_arrays(own, cells.title, cells.arrays.front().labels, folder);
  OutputFile file(folder / "grid.inc");
  write_geometry(cells, false, file);
  file.finish();
  return folder;
}

std::filesystem::path write_grdecl(const ExportedGrid& cells, const std::filesystem::path& stem) {
  OutputFile file(stem.string() + ".grdecl");
  write_geometry(cells, true, file);
  for (const CellArray& array : cells.arrays) {
    const bool converted = array.kind == CellArray::Kind::conductivity;
    const double first = array.kind == CellArray::Kind::codes ? 1 : 0;
    file.write(fmt::format("-- {}{}\n{}", within_a_line(array.name), converted ? ", as permeability in mD" : "",
                           legend_of(array.labels, 1, "--")));
    write_top_down(cells, array.keyword, file,
                   [&](Index cell) { return array.values[cell] * (converted ? millidarcies : 1) + first; });
  }
  return file.finish();
}

}  // namespace cyclothem
