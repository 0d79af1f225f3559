#include "grid/raster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/error.hpp"
#include "core/number_reader.hpp"
#include "core/table.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

constexpr double esri_undefined = -9999;
constexpr double irap_undefined = 9999900;

/// Walks the words of a raster file.
class RasterWords {
 public:
  explicit RasterWords(const TextFile& file) : file_(file), words_(split_words(file.text)) {}

  [[nodiscard]] std::string_view peek() const { return next_ < words_.size() ? words_[next_] : ""; }
  std::string_view take() {
    if (next_ == words_.size()) fail("the file ends inside its header");
    return words_[next_++];
  }

  double number() {
    std::string word(take());
    if (fold(word) == "nan") return not_a_number;
    std::replace(word.begin(), word.end(), ',', '.');
    if (const std::optional<double> value = parse_number(word)) return *value;
    // The usual marks for no data, such as -3.4e38, lie past the limit on numbers.
    char* end = nullptr;
    if (std::abs(std::strtod(word.c_str(), &end)) < 1e30 || *end != 0) fail(quote(word) + " is not a number");
    return not_a_number;
  }

  /// All the words that are left, as rows of x.
  Matrix<double> lattice(double nx, double ny, double undefined) {
    const auto left = static_cast<double>(words_.size() - next_);
    if (!(nx >= 1 && ny >= 1) || nx != std::floor(nx) || ny != std::floor(ny) || nx * ny != left) {
      fail(fmt::format("the header announces {} by {} values, but {} follow", nx, ny, left));
    }
    Matrix<double> values(static_cast<Index>(ny), static_cast<Index>(nx));
    for (double& value : values.values()) {
      value = number();
      if (value == undefined) value = not_a_number;
    }
    return values;
  }

  [[noreturn]] void fail(const std::string& message) const {
    const char* here = words_[std::max<std::size_t>(next_, 1) - 1].data();
    throw InputError({file_.name, 1 + static_cast<int>(std::count(file_.text.data(), here, '\n'))}, message);
  }

 private:
  const TextFile& file_;
  std::vector<std::string_view> words_;
  std::size_t next_ = 0;
};

Raster parse_esri(RasterWords& words) {
  static const std::vector<std::string> keys = {"ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
                                                "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};
  std::map<std::string, double> header;
  while (find_name(keys, words.peek())) {
    const std::string key = fold(words.take());
    header[key] = words.number();
  }
  const auto get = [&](const std::string& key) {
    if (!header.contains(key)) words.fail("the ESRI header lacks " + key);
    return header[key];
  };
  Raster raster;
  raster.dx = get(header.contains("dx") ? "dx" : "cellsize");
  raster.dy = get(header.contains("dy") ? "dy" : "cellsize");
  raster.x = header.contains("xllcenter") ? get("xllcenter") : get("xllcorner") + raster.dx / 2;
  raster.y = header.contains("yllcenter") ? get("yllcenter") : get("yllcorner") + raster.dy / 2;
  raster.values =
      words.lattice(get("ncols"), get("nrows"), header.emplace("nodata_value", esri_undefined).first->second);
  for (Index north = raster.values.rows() - 1, south = 0; south < north; --north, ++south) {
    std::ranges::swap_ranges(raster.values.row(north), raster.values.row(south));
  }
  return raster;
}

Raster parse_irap(RasterWords& words) {
  std::array<double, 19> header{};
  for (double& value : header) value = words.number();
  return {.values = words.lattice(header[8], header[1], irap_undefined),
          .x = header[4],
          .y = header[6],
          .dx = header[2],
          .dy = header[3],
          .angle = header[9] * pi / 180};
}

/// The columns of x, y and z by their headings; -1 for those that are not there.
std::array<int, 3> named_columns(std::span<const std::string> headings) {
  constexpr std::array<std::string_view, 3> names = {east_headings, north_headings, "z elevation elev height"};
  std::array<int, 3> columns = {-1, -1, -1};
  for (int n = 0; n < std::ssize(headings); ++n) {
    for (int axis = 0; axis < 3; ++axis) {
      if (is_among(letters_of(headings[n].substr(0, headings[n].find_first_of("(["))), names[axis])) columns[axis] = n;
    }
  }
  return columns;
}

/// A row of headings is best. Without one, the first row of numbers stands in, and best if it has just three.
int score_points_header(std::span<const std::string> cells) {
  const auto numeric = [](const std::string& cell) {
    return !cell.empty() && cell.find_first_not_of("0123456789+-.,eE") == std::string::npos;
  };
  if (const auto [x, y, z] = named_columns(cells); x >= 0 && y >= 0 && (z >= 0 || cells.size() >= 3))
    return z >= 0 ? 4 : 3;
  if (cells.size() < 3 || !std::ranges::all_of(cells.first(3), numeric)) return 0;
  return cells.size() == 3 ? 2 : 1;
}

/// The one column beside x and y, whatever its name, unless that speaks of depth.
int only_other_column(const Table& table, int x, int y) {
  const std::vector<std::string>& headings = table.header.cells;
  const int other = 3 - x - y;
  if (headings.size() == 3 && letters_of(headings[other]).find("depth") == std::string::npos) return other;
  throw InputError(table.at(table.header),
                   fmt::format("no z column among: {}. Give elevations, under the heading z", first_few(headings, 25)));
}

std::vector<Point> parse_points(const TextFile& file) {
  Table table = parse_table(file, score_points_header);
  std::array<int, 3> columns = named_columns(table.header.cells);
  if (columns[0] < 0 || columns[1] < 0) {
    columns = {0, 1, 2};
    table.rows.insert(table.rows.begin(), table.header);
  }
  if (columns[2] < 0) columns[2] = only_other_column(table, columns[0], columns[1]);
  if (table.rows.empty()) throw InputError(table.at(table.header), "no rows follow the header");
  const NumberReader reader(table, columns);
  Problems problems;
  std::vector<Point> points;
  for (const TableRow& row : table.rows) {
    Point& point = points.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      const std::optional<double> value = reader.read(row.cell(columns[axis]));
      if (!value)
        problems.add(table.at(row), fmt::format("{} {}", "xyz"[axis], reader.complaint(row.cell(columns[axis]))));
      point[axis] = value.value_or(0);
    }
  }
  problems.advise("A surface is an ESRI ASCII or Irap ASCII raster, or a table with the columns x, y and z.");
  problems.raise();
  std::erase_if(points, [](const Point& point) { return point[2] == esri_undefined || point[2] == irap_undefined; });
  if (points.empty()) throw InputError(table.at(table.header), "every z is a mark for no data");
  return points;
}

}  // namespace

double Raster::at(double east, double north) const {
  const double u = ((east - x) * std::cos(angle) + (north - y) * std::sin(angle)) / dx;
  const double v = ((north - y) * std::cos(angle) - (east - x) * std::sin(angle)) / dy;
  const auto last_u = static_cast<double>(values.columns() - 1);
  const auto last_v = static_cast<double>(values.rows() - 1);
  constexpr double reach = 0.5 + 1e-6;
  if (!(u >= -reach && u <= last_u + reach && v >= -reach && v <= last_v + reach)) return not_a_number;

  const double inside_u = std::clamp(u, 0.0, last_u);
  const double inside_v = std::clamp(v, 0.0, last_v);
  if (std::isnan(values(std::lround(inside_v), std::lround(inside_u)))) return not_a_number;
  double sum = 0;
  double weights = 0;
  for (const double node_v : {std::floor(inside_v), std::floor(inside_v) + 1}) {
    for (const double node_u : {std::floor(inside_u), std::floor(inside_u) + 1}) {
      const double weight = (1 - std::abs(inside_u - node_u)) * (1 - std::abs(inside_v - node_v));
      const double value = weight > 0 ? values(std::lround(node_v), std::lround(node_u)) : not_a_number;
      if (std::isnan(value)) continue;
      sum += weight * value;
      weights += weight;
    }
  }
  return sum / weights;
}

std::variant<Raster, std::vector<Point>> parse_surface(const TextFile& file) {
  RasterWords words(file);
  const std::string first = fold(words.peek());
  const bool esri = first == "ncols" || first == "nrows";
  if (!esri && first != "-996") return parse_points(file);
  Raster raster = esri ? parse_esri(words) : parse_irap(words);
  if (!(raster.dx > 0 && raster.dy > 0)) throw InputError({file.name}, "the raster's spacing must be above 0");
  return raster;
}

}  // namespace cyclothem
