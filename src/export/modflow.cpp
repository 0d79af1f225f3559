#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <functional>

#include "export/modflow_solver.hpp"
#include "export/writers.hpp"

namespace cyclothem {
namespace {

/// A row of the grid on each line: from the last along y within a layer, and the layers from the top.
template <class Value>
void write_rows(const Grid& grid, Index layers, OutputFile& file, Value value) {
  for (Index k = grid.nz() - 1; k >= grid.nz() - layers; --k) {
    for (Index j = grid.ny() - 1; j >= 0; --j) {
      for (Index i = 0; i < grid.nx(); ++i) file.number(value(Column{i, j}, k), i + 1 < grid.nx() ? ' ' : '\n');
    }
  }
}

void write_cells(const ExportedGrid& cells, OutputFile& file, const std::function<float(Index)>& value) {
  const Grid& grid = cells.frame.grid();
  write_rows(grid, grid.nz(), file, [&](const Column& column, Index k) {
    const Index cell = (k * grid.ny() + column.j) * grid.nx() + column.i;
    return cells.active(cell) ? value(cell) : 0;
  });
}

void write_discretization(const ExportedGrid& cells, const std::filesystem::path& path) {
  const Grid& grid = cells.frame.grid();
  const auto face = [&](const Column& column, Index k) {
    const double level = grid.origin[2] + static_cast<double>(k) * grid.spacing[2];
    const double elevation = cells.frame.elevation(column, level);
    return std::round((std::isfinite(elevation) ? elevation : level) * 1e8) / 1e8;
  };
  OutputFile file(path);
  file.write(fmt::format("# {}\nBEGIN OPTIONS\n  XORIGIN {}\n  YORIGIN {}\n{}END OPTIONS\n", cells.title,
                         grid.origin[0], grid.origin[1],
                         grid.turned() ? fmt::format("  ANGROT {}\n", grid.angle) : ""));
  file.write(
      fmt::format("BEGIN DIMENSIONS\n  NLAY {}\n  NROW {}\n  NCOL {}\nEND DIMENSIONS\n"
                  "BEGIN GRIDDATA\n  DELR\n    CONSTANT {}\n  DELC\n    CONSTANT {}\n  TOP\n    INTERNAL\n",
                  grid.nz(), grid.ny(), grid.nx(), grid.spacing[0], grid.spacing[1]));
  write_rows(grid, 1, file, [&](const Column& column, Index k) { return face(column, k + 1); });
  file.write("  BOTM\n    INTERNAL\n");
  write_rows(grid, grid.nz(), file, face);
  file.write("  IDOMAIN\n    INTERNAL\n");
  write_cells(cells, file, [](Index /*cell*/) { return 1.0F; });
  file.write("END GRIDDATA\n");
  file.finish();
}

/// Returns whether there is any conductivity.
bool write_flow_properties(const ExportedGrid& cells, const std::filesystem::path& path) {
  if (std::ranges::count(cells.arrays, CellArray::Kind::conductivity, &CellArray::kind) == 0) return false;
  OutputFile file(path);
  file.write("BEGIN OPTIONS\nEND OPTIONS\nBEGIN GRIDDATA\n  ICELLTYPE\n    CONSTANT 0\n");
  std::size_t axis = 0;
  for (const CellArray& array : cells.arrays) {
    if (array.kind != CellArray::Kind::conductivity) continue;
    file.write(fmt::format("  {}\n    INTERNAL\n", std::array{"K", "K22", "K33"}.at(axis++)));
    write_cells(cells, file, [&](Index cell) { return array.values[cell]; });
  }
  file.write("END GRIDDATA\n");
  file.finish();
  return true;
}

}  // namespace

std::filesystem::path write_modflow(const ExportedGrid& cells, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  write_discretization(cells, folder / "model.dis");
  const bool conducts = write_flow_properties(cells, folder / "model.npf");
  for (const CellArray& array : cells.arrays) {
    if (array.kind == CellArray::Kind::conductivity) continue;
    OutputFile file(folder / (array.keyword + ".txt"));
    write_cells(cells, file,
                [&](Index cell) { return array.values[cell] + (array.kind == CellArray::Kind::codes ? 1.0F : 0.0F); });
    file.finish();
  }
  write_durably(folder / "model.ic",
                fmt::format("BEGIN GRIDDATA\n  STRT\n    CONSTANT {}\nEND GRIDDATA\n", cells.frame.grid().end(2)));
  write_durably(folder / "model.nam", fmt::format("# {}\n{}{}BEGIN OPTIONS\nEND OPTIONS\nBEGIN PACKAGES\n  DIS6 "
                                                  "model.dis\n  IC6 model.ic\n  OC6 model.oc\n{}END PACKAGES\n",
                                                  cells.title, legend_of(cells.arrays.front().labels, 1, "#"),
                                                  modflow_datum_advice(cells), conducts ? "  NPF6 model.npf\n" : ""));
  write_durably(folder / "model.tdis",
                "BEGIN DIMENSIONS\n  NPER 1\nEND DIMENSIONS\nBEGIN PERIODDATA\n  1.0 1 1.0\nEND PERIODDATA\n");
  write_durably(folder / "model.ims", modflow_solver_settings(cells));
  write_durably(folder / "model.oc",
                "BEGIN OPTIONS\n  HEAD FILEOUT model.hds\nEND OPTIONS\n"
                "BEGIN PERIOD 1\n  SAVE HEAD LAST\n  PRINT BUDGET LAST\nEND PERIOD\n");
  write_durably(folder / "mfsim.nam",
                "BEGIN OPTIONS\nEND OPTIONS\nBEGIN TIMING\n  TDIS6 model.tdis\nEND TIMING\nBEGIN MODELS\n  GWF6 "
                "model.nam model\nEND MODELS\n"
                "BEGIN EXCHANGES\nEND EXCHANGES\nBEGIN SOLUTIONGROUP 1\n  IMS6 model.ims model\nEND SOLUTIONGROUP\n");
  return folder / "mfsim.nam";
}

}  // namespace cyclothem
