#include "regrid/simulation_grid.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <string_view>
#include <utility>

#include "core/error.hpp"
#include "core/text_file.hpp"
#include "regrid/binary_grid_file.hpp"
#include "regrid/corner_point.hpp"

namespace cyclothem {
namespace {

using namespace std::string_view_literals;

/// The first bytes of a file, or all of them.
std::string bytes_of_grid_file(const std::filesystem::path& path, std::uintmax_t most) {
  const Location where{path.string()};
  std::error_code error;
  if (std::filesystem::is_directory(path, error))
    throw InputError(where, "this is a folder; name the model's .grb or GRDECL file");
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw InputError(where, "cannot read the file: " + error.message());
  std::ifstream file(path, std::ios::binary);
  std::string bytes(std::min(size, most), '\0');
  if (!file.read(bytes.data(), std::ssize(bytes)))
    throw InputError(where, fmt::format("cannot read the file: {}", std::strerror(errno)));
  return bytes;
}

}  // namespace

std::unique_ptr<SimulationGrid> read_simulation_grid(const std::filesystem::path& path) {
  const std::string start = bytes_of_grid_file(path, 16);
  if (start.starts_with("GRID DIS") || path.extension() == ".grb")
    return parse_binary_grid_file(path.string(), bytes_of_grid_file(path, UINTMAX_MAX));
  if (start.starts_with("\0\0\0\x10"sv)) {  // The length of a binary keyword's header.
    throw InputError({path.string()}, "this is a binary Eclipse file, such as an EGRID; save the grid as GRDECL text");
  }
  return parse_corner_point_grid(read_text_file(path),
                                 [&](const std::string& name) { return read_text_file(path.parent_path() / name); });
}

void Extent::add(const Point& point) {
  for (int axis = 0; axis < 3; ++axis) {
    low[axis] = std::min(low[axis], point[axis]);
    high[axis] = std::max(high[axis], point[axis]);
  }
}

std::string Extent::text() const {
  const auto range = [&](int axis) {
    return fmt::format("{:.10g} to {:.10g}", std::round(low[axis] * 1000) / 1000 + 0.0,
                       std::round(high[axis] * 1000) / 1000 + 0.0);
  };
  return fmt::format("x {}, y {}, elevation {}", range(0), range(1), range(2));
}

Extent extent_of(const SimulationGrid& grid) {
  Extent extent;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    if (grid.active[cell] == 0) continue;
    const Hexahedron corners = grid.corners(cell);
    const std::span<const PlanPoint> polygon = grid.polygon(cell % grid.columns());
    for (const PlanPoint& vertex : polygon) {
      for (const double z : {corners.front()[2], corners.back()[2]}) extent.add({vertex[0], vertex[1], z});
    }
    if (!polygon.empty()) continue;
    for (const Point& corner : corners) extent.add(corner);
  }
  return extent;
}

}  // namespace cyclothem
