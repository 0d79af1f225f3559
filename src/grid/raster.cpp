#include "grid/raster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/error.hpp"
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
    if (const std::optional<double> value = parse_number(word)) return *value;
    if (word == void_word || is_missing_mark(word) || is_among(fold(word), "-nan *")) return not_a_number;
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
      if (value == undefined || marks_no_elevation(value)) value = not_a_number;
    }
    return values;
  }

  [[noreturn]] void fail(const std::string& message) const {
    const char* here = words_[std::max<std::size_t>(next_, 1) - 1].data();
    throw InputError({file_.name, 1 + static_cast<int>(std::count(file_.text.data(), here, '\n'))}, message);
  }

  std::string void_word;  ///< What the header gives for no data, if that is no number.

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
    if (key == "nodata_value" && words.peek().find_first_of("0123456789") == std::string_view::npos)
      words.void_word = words.peek();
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

}  // namespace

double Raster::at(double east, double north) const {
  const double u = ((east - x) * std::cos(angle) + (north - y) * std::sin(angle)) / dx;
  const double v = ((north - y) * std::cos(angle) - (east - x) * std::sin(angle)) / dy;
  const auto last_u = static_cast<double>(values.columns() - 1);
  const auto last_v = static_cast<double>(values.rows() - 1);
  constexpr double reach = 0.5 + 1e-6;  // A node stands for half a cell around it, and rounding may add a little.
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

bool marks_no_elevation(double value) {
  constexpr std::array<double, 8> marks = {esri_undefined, -9999.99, -99999, -999999,
                                           -999.25,        -32767,   -32768, irap_undefined};
  const auto is_value = [&](double mark) { return static_cast<float>(mark) == static_cast<float>(value); };
  return !(std::abs(value) < limits::magnitude) || std::ranges::any_of(marks, is_value);
}

std::optional<Raster> parse_ascii_raster(const TextFile& file) {
  const std::vector<std::string_view> start = split_words(trim(file.text).substr(0, 20));
  const std::string first = start.empty() ? "" : fold(start.front());
  const bool esri = first == "ncols" || first == "nrows";
  if (!esri && first != "-996") return std::nullopt;
  RasterWords words(file);
  Raster raster = esri ? parse_esri(words) : parse_irap(words);
  if (!(raster.dx > 0 && (esri ? raster.dy : std::abs(raster.dy)) > 0))
    throw InputError({file.name}, "the raster's spacing must be above 0");
  return raster;
}

}  // namespace cyclothem
