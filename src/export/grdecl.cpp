#include <fmt/format.h>
#include <algorithm>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "export/writers.hpp"

namespace cyclothem {
namespace {

/// For a conductivity of 1 m/s, with water at 20 °C: viscosity over density and gravity, in millidarcies.
constexpr double millidarcies = 1.002e-3 / (998.2 * 9.80665) / 9.869233e-16;

/// The values of one keyword, with repeats as "3*0.5", in lines well within Eclipse's 132 characters.
class Keyword {
 public:
  Keyword(OutputFile& file, std::string_view name, int digits) : file_(file), digits_(digits) {
    file.write(fmt::format("{}\n", name));
  }

  void add(double value) {
    if (value != value_) put_run();
    value_ = value;
    ++repeats_;
  }

  void end() {
    put_run();
    file_.write("\n/\n\n");
  }

 private:
  void put_run() {
    if (repeats_ == 0) return;
    const std::string word =
        fmt::format(" {}{:.{}g}", repeats_ > 1 ? fmt::format("{}*", repeats_) : "", value_ + 0.0, digits_);
    repeats_ = 0;
    width_ += word.size();
    if (width_ > 100) file_.write("\n");
    if (width_ > 100) width_ = word.size();
    file_.write(word);
  }

  OutputFile& file_;
  int digits_;
  double value_ = 0;
  Index repeats_ = 0;
  std::size_t width_ = 0;
};

void write_corners(const Frame& frame, OutputFile& file) {
  const Grid& grid = frame.grid();
  const Corners corners(frame);
  Keyword pillars(file, "COORD", 12);
  for (Index j = 0; j <= grid.ny(); ++j) {
    for (Index i = 0; i <= grid.nx(); ++i) {
      const double top = -corners.z(i, j, grid.nz());
      const double base = std::max(-corners.z(i, j, 0), top + grid.spacing[2]);
      for (const double value : {corners.x(i), corners.y(j), top, corners.x(i), corners.y(j), base}) pillars.add(value);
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

}  // namespace

std::filesystem::path write_grdecl(const ExportedGrid& cells, const std::filesystem::path& stem) {
  OutputFile file(stem.string() + ".grdecl");
  file.write(fmt::format(
      "-- {}\n-- I runs east, J north and K down. Depths are minus the elevations.\n\nSPECGRID\n {} 1 F\n/\n\n",
      cells.title, fmt::join(cells.frame.grid().cells, " ")));
  write_corners(cells.frame, file);
  write_top_down(cells, "ACTNUM", file, [](Index /*cell*/) { return 1; });
  for (const CellArray& array : cells.arrays) {
    const bool converted = array.kind == CellArray::Kind::conductivity;
    const double first = array.kind == CellArray::Kind::codes ? 1 : 0;
    file.write(fmt::format("-- {}{}\n{}", within_a_line(array.name), converted ? ", as permeability in mD" : "",
                           legend_of(array, 1, "--")));
    write_top_down(cells, array.keyword, file,
                   [&](Index cell) { return array.values[cell] * (converted ? millidarcies : 1) + first; });
  }
  return file.finish();
}

}  // namespace cyclothem
