#include "regrid/binary_grid_file.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/error.hpp"
#include "core/fingerprint.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

bool is_plausible(double length) { return std::abs(length) <= limits::magnitude; }

/// The file's records by name. It has four headings of 50 characters, then a line that defines each record, such as
/// "DELR DOUBLE NDIM 1 40", and then their values with nothing between them.
class GridRecords {
 public:
  GridRecords(const std::string& name, std::string_view bytes) : where_{name}, rest_(bytes) {
    if (!bytes.starts_with("GRID "))
      fail("this is not the binary grid file of a MODFLOW 6 model, which begins with GRID DIS or GRID DISV");
    type_ = heading("GRID");
    if (type_ != "DIS" && type_ != "DISV")
      fail(fmt::format("this grid is of the type {}; only DIS and DISV grids are taken", quote(type_)));
    static_cast<void>(heading("VERSION"));  // Later ones add records, and define them as the first does.
    const Index lines = count_in(heading("NTXT"));
    const Index width = count_in(heading("LENTXT"));
    if (width == 0) fail("the file is damaged: its definitions have no length");
    const std::string_view definitions = take(static_cast<double>(lines * width), "its definitions");
    for (Index line = 0; line < lines; ++line) add_record(split_words(definitions.substr(line * width, width)));
  }

  [[noreturn]] void fail(const std::string& message) const { throw InputError(where_, message); }
  [[nodiscard]] bool has_vertices() const { return type_ == "DISV"; }

  template <class T>
  [[nodiscard]] std::vector<T> values(const std::string& name, Index count) const {
    const auto found = records_.find(name);
    if (found == records_.end() || found->second.type != (std::is_integral_v<T> ? "INTEGER" : "DOUBLE"))
      fail("the file is damaged: it has no " + name);
    const std::string_view bytes = found->second.bytes;
    if (static_cast<Index>(bytes.size() / sizeof(T)) != count) {
      fail(fmt::format("the file is damaged: {} has {}, where the grid needs {}", name,
                       counted(static_cast<Index>(bytes.size() / sizeof(T)), "value"), count));
    }
    std::vector<T> all(count);
    std::memcpy(all.data(), bytes.data(), bytes.size());
    return all;
  }

  [[nodiscard]] std::vector<double> lengths(const std::string& name, Index count) const {
    std::vector<double> all = values<double>(name, count);
    if (!std::ranges::all_of(all, is_plausible)) fail("the file is damaged: " + name + " is not finite");
    return all;
  }

  [[nodiscard]] Index dimension(const std::string& name) const {
    const Index value = values<std::int32_t>(name, 1).front();
    if (value < 1) fail(fmt::format("the file is damaged: {} is {}", name, value));
    return value;
  }

  [[nodiscard]] std::string text(const std::string& name) const {
    const auto found = records_.find(name);
    return found == records_.end() ? "" : std::string(trim(found->second.bytes));
  }

 private:
  struct Record {
    std::string_view type;
    std::string_view bytes;
  };

  std::string_view take(double size, std::string_view part) {
    if (size > static_cast<double>(rest_.size())) {
      fail(fmt::format("the file is cut short within {}; copy it again, or run MODFLOW 6 to write it anew", part));
    }
    const std::string_view taken = rest_.substr(0, static_cast<std::size_t>(size));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view heading(std::string_view key) {
    const std::vector<std::string_view> words = split_words(take(50, "its headings"));
    if (words.size() < 2 || words[0] != key) fail(fmt::format("the file is damaged: its heading {} is missing", key));
    return words[1];
  }

  [[nodiscard]] Index count_in(std::string_view word) const {
    const std::vector<std::int64_t> numbers = whole_numbers(word, ' ');
    if (numbers.size() != 1) fail("the file is damaged: it has " + quote(word) + " where a count belongs");
    return numbers.front();
  }

  void add_record(const std::vector<std::string_view>& words) {
    if (words.empty() || words[0].starts_with('#')) return;
    static const std::map<std::string_view, double> sizes = {
        {"INTEGER", 4}, {"DOUBLE", 8}, {"SINGLE", 4}, {"CHARACTER", 1}};
    if (words.size() < 4 || !sizes.contains(words[1]) || std::ssize(words) < 4 + count_in(words[3]))
      fail("the file is damaged: the definition of " + quote(words[0]) + " cannot be read");
    double size = sizes.at(words[1]);
    for (Index axis = 0; axis < count_in(words[3]); ++axis)
      size = std::min(size * static_cast<double>(count_in(words[4 + axis])), limits::magnitude);
    records_[std::string(words[0])] = {words[1], take(size, quote(words[0]))};
  }

  Location where_;
  std::string_view rest_;
  std::string_view type_;
  std::map<std::string, Record> records_;
};

/// Upright prisms with level tops and bottoms.
class ModflowGrid : public SimulationGrid {
 public:
  explicit ModflowGrid(const GridRecords& records) {
    origin = {records.lengths("XORIGIN", 1).front(), records.lengths("YORIGIN", 1).front()};
    const double angle = records.lengths("ANGROT", 1).front() * pi / 180;
    x_axis_ = {std::cos(angle), std::sin(angle)};
    crs = records.text("CRS");
    shape = {records.dimension(records.has_vertices() ? "NCPL" : "NCOL"),
             records.has_vertices() ? 1 : records.dimension("NROW"), records.dimension("NLAY")};
    if (columns() > most_simulation_cells / shape[2])
      records.fail(fmt::format("the grid has more cells than the limit of {}", most_simulation_cells));
    read_layers(records);
    if (records.has_vertices()) {
      read_polygons(records);
    } else {
      read_rows_and_columns(records);
    }
  }

  [[nodiscard]] Hexahedron corners(Index cell) const override {
    const Box& box = boxes_[cell % columns()];
    Hexahedron all{};
    for (unsigned n = 0; n < 8; ++n) {
      const PlanPoint place = to_world({box[n & 1U][0], box[(n >> 1U) & 1U][1]});
      all[n] = {place[0], place[1], levels_[n < 4 ? cell + columns() : cell]};
    }
    return all;
  }

  [[nodiscard]] std::span<const PlanPoint> polygon(Index column) const override {
    if (starts_.empty()) return {};
    return std::span(vertices_).subspan(starts_[column], starts_[column + 1] - starts_[column]);
  }

 private:
  /// The lowest and the highest corner, in the model's coordinates.
  using Box = std::array<PlanPoint, 2>;

  /// The origin is the lower left corner, and ANGROT turns the model anticlockwise about it.
  [[nodiscard]] PlanPoint to_world(const PlanPoint& p) const {
    return {origin[0] + x_axis_[0] * p[0] - x_axis_[1] * p[1], origin[1] + x_axis_[1] * p[0] + x_axis_[0] * p[1]};
  }

  /// A cell's top is the bottom of the one above, whether or not that one is active.
  void read_layers(const GridRecords& records) {
    levels_ = records.values<double>("TOP", columns());
    const std::vector<double> bottoms = records.values<double>("BOTM", size());
    levels_.insert(levels_.end(), bottoms.begin(), bottoms.end());
    const std::vector<std::int32_t> domain = records.values<std::int32_t>("IDOMAIN", size());
    active.resize(size());
    for (Index cell = 0; cell < size(); ++cell) {
      if (domain[cell] <= 0) continue;
      if (!is_plausible(levels_[cell]) || !is_plausible(bottoms[cell]))
        records.fail(fmt::format("the active cell {} has no finite top and bottom", cell + 1));
      active[cell] = levels_[cell] > bottoms[cell] ? 1 : 0;
      collapsed += 1 - active[cell];
    }
  }

  /// The first row is the one farthest along y.
  void read_rows_and_columns(const GridRecords& records) {
    const auto edges = [&](const std::string& name, Index count, bool backward) {
      std::vector<double> widths = records.lengths(name, count);
      if (std::ranges::min(widths) <= 0) records.fail(name + " has a width that is not positive");
      if (backward) std::ranges::reverse(widths);
      std::vector<double> sums(count + 1);
      std::partial_sum(widths.begin(), widths.end(), sums.begin() + 1);
      return sums;
    };
    const std::vector<double> x = edges("DELR", shape[0], false);
    const std::vector<double> y = edges("DELC", shape[1], true);
    for (Index j = shape[1] - 1; j >= 0; --j) {
      for (Index i = 0; i < shape[0]; ++i) boxes_.push_back({PlanPoint{x[i], y[j]}, PlanPoint{x[i + 1], y[j + 1]}});
    }
  }

  /// IAVERT says where each cell's vertices start in JAVERT. Both count from 1.
  void read_polygons(const GridRecords& records) {
    const Index count = records.dimension("NVERT");
    const std::vector<double> places = records.lengths("VERTICES", 2 * count);
    const std::vector<std::int32_t> starts = records.values<std::int32_t>("IAVERT", columns() + 1);
    const std::vector<std::int32_t> numbers = records.values<std::int32_t>("JAVERT", records.dimension("NJAVERT"));
    starts_.push_back(0);
    for (Index column = 0; column < columns(); ++column) {
      const Index first = Index{starts[column]} - 1;
      const Index end = Index{starts[column + 1]} - 1;
      if (first < 0 || end < first + 3 || end > std::ssize(numbers))
        records.fail(fmt::format("the file is damaged: IAVERT gives cell {} no polygon", column + 1));
      Extent box;
      for (Index at = first; at < end; ++at) {
        const Index vertex = Index{numbers[at]} - 1;
        if (vertex < 0 || vertex >= count)
          records.fail(fmt::format("the file is damaged: cell {} has the vertex {}", column + 1, numbers[at]));
        box.add({places[2 * vertex], places[2 * vertex + 1], 0});
        vertices_.push_back(to_world({places[2 * vertex], places[2 * vertex + 1]}));
      }
      boxes_.push_back({PlanPoint{box.low[0], box.low[1]}, PlanPoint{box.high[0], box.high[1]}});
      starts_.push_back(vertices_.size());
    }
  }

  PlanPoint x_axis_{};
  std::vector<double> levels_;  ///< The top, and then each layer's bottom.
  std::vector<Box> boxes_;
  std::vector<PlanPoint> vertices_;  ///< In world coordinates, polygon after polygon.
  std::vector<std::size_t> starts_;
};

}  // namespace

std::unique_ptr<SimulationGrid> parse_binary_grid_file(const std::string& name, std::string_view bytes) {
  const GridRecords records(name, bytes);
  auto grid = std::make_unique<ModflowGrid>(records);
  if (std::ranges::count(grid->active, 1) == 0) records.fail("the grid has no active cell");
  grid->file = name;
  grid->fingerprint = Fingerprint().add(bytes).value();
  return grid;
}

}  // namespace cyclothem
