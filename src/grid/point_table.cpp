#include "grid/point_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/number_reader.hpp"
#include "core/table.hpp"
#include "core/text.hpp"
#include "grid/raster.hpp"

namespace cyclothem {
namespace {

int column_headed(std::span<const std::string> headings, std::string_view names) {
  for (int n = static_cast<int>(headings.size()) - 1; n >= 0; --n) {
    if (is_among(letters_of(headings[n].substr(0, headings[n].find_first_of("(["))), names)) return n;
  }
  return -1;
}

struct PointColumns {
  std::array<int, 3> of_axis{};  ///< -1 for those that are not there.
  bool geographic = false;

  explicit PointColumns(std::span<const std::string> headings)
      : of_axis{column_headed(headings, east_headings), column_headed(headings, north_headings),
                column_headed(headings, "z elevation elev height")} {
    if (placed()) return;
    of_axis[0] = column_headed(headings, longitude_headings);
    of_axis[1] = column_headed(headings, latitude_headings);
    geographic = placed();
  }

  [[nodiscard]] bool placed() const { return of_axis[0] >= 0 && of_axis[1] >= 0; }
};

/// A row of headings is best. Without one, the first row of numbers stands in, and best if it has no others.
int score_points_header(std::span<const std::string> cells, std::size_t axes) {
  const auto numeric = [](const std::string& cell) {
    return !cell.empty() && cell.find_first_not_of("0123456789+-.,eE") == std::string::npos;
  };
  if (const PointColumns named(cells); named.placed() && cells.size() >= axes) return named.of_axis[2] >= 0 ? 4 : 3;
  if (cells.size() < axes || !std::ranges::all_of(cells.first(axes), numeric)) return 0;
  return cells.size() == axes ? 2 : 1;
}

/// The one column beside x and y, whatever its name, unless that speaks of depth.
int only_other_column(const Table& table, int x, int y) {
  const std::vector<std::string>& headings = table.header.cells;
  const int other = 3 - x - y;
  if (headings.size() == 3 && letters_of(headings[other]).find("depth") == std::string::npos) return other;
  throw InputError(table.at(table.header),
                   fmt::format("no z column among: {}. Give elevations, under the heading z", first_few(headings, 25)));
}

PointTable parse_points(const TextFile& file, std::size_t axes, const std::string& advice) {
  if (trim(file.text).starts_with('<')) {
    throw InputError(
        {file.name},
        fmt::format("this is XML{}. {}",
                    file.text.find("VRT") == std::string::npos ? "" : ", a VRT that points at other files", advice));
  }
  Table table = parse_table(file, [&](auto cells) { return score_points_header(cells, axes); });
  PointColumns named(table.header.cells);
  std::array<int, 3>& columns = named.of_axis;
  if (!named.placed()) {
    columns = {0, 1, 2};
    table.rows.insert(table.rows.begin(), table.header);
  }
  if (axes == 3 && columns[2] < 0) columns[2] = only_other_column(table, columns[0], columns[1]);
  if (table.rows.empty()) throw InputError(table.at(table.header), "no rows follow the header");
  const NumberReader reader(table, std::span(columns).first(axes));
  Problems problems;
  PointTable result{{}, named.geographic};
  for (const TableRow& row : table.rows) {
    if (axes == 3 && is_missing_mark(row.cell(columns[2]))) continue;
    Point& point = result.points.emplace_back();
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const std::optional<double> value = reader.read(row.cell(columns[axis]));
      if (!value)
        problems.add(table.at(row), fmt::format("{} {}", "xyz"[axis], reader.complaint(row.cell(columns[axis]))));
      point[axis] = value.value_or(0);
    }
  }
  problems.advise(advice + ".");
  problems.raise();
  return result;
}

}  // namespace

PointTable parse_surface_points(const TextFile& file) {
  PointTable table = parse_points(
      file, 3, "A surface is a GeoTIFF, an ESRI ASCII, Irap ASCII, Surfer or ZMAP+ grid, or a table of x, y and z");
  std::erase_if(table.points, [](const Point& point) { return marks_no_elevation(point[2]); });
  if (table.points.empty()) throw InputError({file.name}, "every z is a mark for no data");
  return table;
}

std::optional<PointTable> parse_valued_points(const TextFile& file) {
  const Table table = parse_table(file, [](auto cells) { return score_points_header(cells, 3); });
  const std::vector<std::string>& headings = table.header.cells;
  if (headings.size() < 4) return std::nullopt;
  const PointColumns named(headings);
  const auto [x, y, z] = named.of_axis;
  const int value = headings.size() == 4 ? 6 - x - y - z : column_headed(headings, "value");
  if (!named.placed() || z < 0 || value < 0)
    throw InputError(table.at(table.header),
                     "expected the columns x, y, z and value, found: " + first_few(headings, 25));
  const std::array<int, 4> columns = {x, y, z, value};
  const NumberReader reader(table, columns);
  Problems problems;
  PointTable result{{}, named.geographic};
  for (const TableRow& row : table.rows) {
    if (row.cell(value).empty() || is_missing_mark(row.cell(value))) continue;
    std::array<double, 4> numbers{};
    for (std::size_t n = 0; n < columns.size(); ++n) {
      const std::optional<double> number = reader.read(row.cell(columns[n]));
      if (!number) problems.add(table.at(row), headings[columns[n]] + " " + reader.complaint(row.cell(columns[n])));
      numbers[n] = number.value_or(0);
    }
    if (marks_no_elevation(numbers[3])) continue;
    result.points.push_back({numbers[0], numbers[1], numbers[2]});
    result.values.push_back(numbers[3]);
  }
  problems.raise();
  return result;
}

PointTable parse_outline_points(const TextFile& file) {
  PointTable table = parse_points(file, 2, "An outline is GeoJSON, a shapefile, a GeoPackage, or a table of x and y");
  // Surfer's blanking files begin with the number of points and a flag.
  std::vector<Point>& points = table.points;
  const Point first = points.front();
  const bool counts =
      first[0] >= 3 && first[0] < static_cast<double>(points.size()) && first[0] == std::floor(first[0]);
  if (counts && (first[1] == 0 || first[1] == 1) && points[1] == points[static_cast<std::size_t>(first[0])]) {
    if (first[0] + 1 < static_cast<double>(points.size()))
      throw InputError({file.name}, "this blanking file has several polygons; save them as a shapefile or GeoJSON");
    points.erase(points.begin());
  }
  return table;
}

}  // namespace cyclothem
