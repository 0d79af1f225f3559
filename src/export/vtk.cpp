#include <fmt/format.h>
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <numeric>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/bytes.hpp"
#include "core/text.hpp"
#include "export/pathlines.hpp"
#include "export/writers.hpp"

namespace cyclothem {
namespace {

/// VTK hides a cell whose ghost type has this bit.
constexpr std::uint8_t hidden_cell = 32;

template <class T>
void append_block(OutputFile& file, std::span<const T> values) {
  std::string bytes;
  append_bytes<T>(bytes, values);
  file.write(bytes);
}

void write_size(OutputFile& file, std::uint64_t bytes) { append_block<std::uint64_t>(file, {&bytes, 1}); }

/// An array of strings in VTK's ASCII form: the bytes as numbers, with a 0 after each.
std::string names_element(const CellArray& array) {
  std::string text = fmt::format(R"(<Array type="String" Name="{}_names" NumberOfTuples="{}" format="ascii">)",
                                 array.name, array.labels.size());
  for (const std::string& label : array.labels) {
    for (const char letter : label) text += fmt::format("{} ", static_cast<int>(static_cast<signed char>(letter)));
    text += "0 ";
  }
  return text + "</Array>\n";
}

std::string vtk_opening(const char* type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"2.2\" byte_order=\"{}\" header_type=\"UInt64\">\n", type,
      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

std::string appended_array(const char* kind, const std::string& name, int components, Index offset) {
  return fmt::format(
      "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"appended\" offset=\"{}\"/>\n", kind,
      escape_markup(within_a_line(name)), components, offset);
}

std::string vtk_header(const ExportedGrid& cells, bool regular) {
  const Grid& grid = cells.frame.grid();
  const char* type = regular ? "ImageData" : "StructuredGrid";
  const std::string extent = fmt::format("0 {} 0 {} 0 {}", grid.nx(), grid.ny(), grid.nz());
  std::string text = vtk_opening(type) + fmt::format(R"(<{} WholeExtent="{}")", type, extent);
  if (regular)
    text += fmt::format(R"( Origin="{}" Spacing="{}")", fmt::join(grid.origin, " "), fmt::join(grid.spacing, " "));
  text += ">\n<FieldData>\n";
  for (const CellArray& array : cells.arrays) text += array.labels.empty() ? "" : names_element(array);
  text += fmt::format("</FieldData>\n<Piece Extent=\"{}\">\n<CellData Scalars=\"{}\">\n", extent,
                      escape_markup(within_a_line(cells.arrays.front().name)));
  Index offset = 0;
  const auto declare = [&](const char* kind, const std::string& name, int components, Index bytes) {
    text += appended_array(kind, name, components, std::exchange(offset, offset + 8 + bytes));
  };
  for (const CellArray& array : cells.arrays) {
    const bool codes = array.kind == CellArray::Kind::codes;
    declare(codes ? "UInt8" : "Float32", array.name, 1, grid.size() * (codes ? 1 : 4));
  }
  declare("UInt8", "vtkGhostType", 1, grid.size());
  text += regular ? "</CellData>\n" : "</CellData>\n<Points>\n";
  if (!regular) declare("Float64", "points", 3, 0);
  return text +
         fmt::format("{}</Piece>\n</{}>\n<AppendedData encoding=\"raw\">\n_", regular ? "" : "</Points>\n", type);
}

void write_points(const Frame& frame, OutputFile& file) {
  const Grid& grid = frame.grid();
  const Corners corners(frame);
  write_size(file, 24 * (grid.nx() + 1) * (grid.ny() + 1) * (grid.nz() + 1));
  std::vector<Point> row(grid.nx() + 1);
  for (Index k = 0; k <= grid.nz(); ++k) {
    for (Index j = 0; j <= grid.ny(); ++j) {
      for (Index i = 0; i <= grid.nx(); ++i) {
        row[i] = corners.place(i, j);
        row[i][2] = corners.z(i, j, k);
      }
      append_block<Point>(file, row);
    }
  }
}

}  // namespace

std::filesystem::path write_vtk(const ExportedGrid& cells, const std::filesystem::path& stem) {
  // Many readers and filters ignore the direction of an image, so a turned grid has points of its own too.
  const bool regular = cells.frame.layering() == Layering::horizontal && !cells.frame.grid().turned();
  OutputFile file(stem.string() + (regular ? ".vti" : ".vts"));
  file.write(vtk_header(cells, regular));
  std::vector<std::uint8_t> bytes(cells.frame.grid().size());
  for (const CellArray& array : cells.arrays) {
    if (array.kind == CellArray::Kind::codes) {
      std::ranges::transform(array.values, bytes.begin(), [](float code) { return static_cast<std::uint8_t>(code); });
      write_size(file, bytes.size());
      append_block<std::uint8_t>(file, bytes);
    } else {
      write_size(file, 4 * bytes.size());
      append_block<float>(file, array.values);
    }
  }
  for (Index cell = 0; cell < std::ssize(bytes); ++cell) bytes[cell] = cells.active(cell) ? 0 : hidden_cell;
  write_size(file, bytes.size());
  append_block<std::uint8_t>(file, bytes);
  if (!regular) write_points(cells.frame, file);
  file.write("\n</AppendedData>\n</VTKFile>\n");
  return file.finish();
}

void write_vtk_pathlines(const Pathlines& paths, const std::filesystem::path& path) {
  std::vector<double> points;
  std::vector<double> times;
  std::vector<double> arrivals;
  std::vector<std::int64_t> particles;
  std::vector<std::int64_t> ends;
  for (Index n = 0; n < std::ssize(paths.arrival_times); ++n) {
    const std::span<const double> own = paths.times.subspan(n * paths.steps, paths.steps);
    const Index count = std::ranges::count_if(own, [](double time) { return !std::isnan(time); });
    if (count < 2) continue;
    std::ranges::copy(own.first(count), std::back_inserter(times));
    std::ranges::copy(paths.points.subspan(3 * n * paths.steps, 3 * count), std::back_inserter(points));
    arrivals.push_back(paths.arrival_times[n]);
    particles.push_back(n);
    ends.push_back(std::ssize(times));
  }
  std::vector<std::int64_t> connectivity(times.size());
  std::iota(connectivity.begin(), connectivity.end(), 0);

  std::string text =
      vtk_opening("PolyData") +
      fmt::format("<PolyData>\n<Piece NumberOfPoints=\"{}\" NumberOfLines=\"{}\">\n", times.size(), ends.size());
  std::string data;
  const auto add = [&]<class T>(const char* name, int components, const std::vector<T>& values, const char* after) {
    text += appended_array(std::is_integral_v<T> ? "Int64" : "Float64", name, components, std::ssize(data)) + after;
    const std::uint64_t bytes = sizeof(T) * values.size();
    append_bytes<std::uint64_t>(data, {&bytes, 1});
    append_bytes<T>(data, values);
  };
  text += "<PointData Scalars=\"time\">\n";
  add("time", 1, times, "</PointData>\n<CellData>\n");
  add("particle", 1, particles, "");
  add("arrival_time", 1, arrivals, "</CellData>\n<Points>\n");
  add("points", 3, points, "</Points>\n<Lines>\n");
  add("connectivity", 1, connectivity, "");
  add("offsets", 1, ends, "</Lines>\n</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">\n_");
  OutputFile file(path);
  file.write(text);
  file.write(data);
  file.write("\n</AppendedData>\n</VTKFile>\n");
  file.finish();
}

}  // namespace cyclothem
