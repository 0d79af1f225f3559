#pragma once

#include <fmt/format.h>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "core/bytes.hpp"
#include "regrid/binary_grid_file.hpp"
#include "regrid/corner_point.hpp"

namespace cyclothem {

/// A MODFLOW 6 grid, to write as its binary grid file. It is DISV if it has polygons, and else DIS.
struct ModflowSample {
  PlanPoint origin{};
  double angle = 0;
  std::vector<double> delr;
  std::vector<double> delc;
  std::vector<double> levels;  ///< The top, and each layer's bottom, for all columns.
  std::vector<std::vector<PlanPoint>> polygons;
  std::vector<std::int32_t> domain;  ///< Empty for all active.

  [[nodiscard]] std::string bytes() const {
    std::string definitions;
    std::string data;
    const auto put = [&]<class T>(const char* name, const std::vector<T>& values) {
      definitions += fmt::format(
          "{:99}\n", fmt::format("{} {} NDIM 1 {}", name, std::is_integral_v<T> ? "INTEGER" : "DOUBLE", values.size()));
      append_bytes<T>(data, values);
    };
    const auto count = [&](const char* name, std::size_t value) {
      put(name, std::vector{static_cast<std::int32_t>(value)});
    };
    const std::size_t columns = polygons.empty() ? delr.size() * delc.size() : polygons.size();
    count("NLAY", levels.size() - 1);
    put("XORIGIN", std::vector{origin[0]});
    put("YORIGIN", std::vector{origin[1]});
    put("ANGROT", std::vector{angle});
    std::vector<double> bottoms;
    for (std::size_t n = 1; n < levels.size(); ++n) bottoms.insert(bottoms.end(), columns, levels[n]);
    put("TOP", std::vector(columns, levels[0]));
    put("BOTM", bottoms);
    if (polygons.empty()) {
      count("NROW", delc.size());
      count("NCOL", delr.size());
      put("DELR", delr);
      put("DELC", delc);
    } else {
      std::vector<double> vertices;
      std::vector<std::int32_t> starts = {1};
      std::vector<std::int32_t> numbers;
      for (const std::vector<PlanPoint>& polygon : polygons) {
        for (const PlanPoint& vertex : polygon) {
          vertices.insert(vertices.end(), vertex.begin(), vertex.end());
          numbers.push_back(static_cast<std::int32_t>(vertices.size() / 2));
        }
        numbers.push_back(numbers[starts.back() - 1]);
        starts.push_back(static_cast<std::int32_t>(numbers.size() + 1));
      }
      count("NCPL", columns);
      count("NVERT", vertices.size() / 2);
      count("NJAVERT", numbers.size());
      put("VERTICES", vertices);
      put("IAVERT", starts);
      put("JAVERT", numbers);
    }
    put("IDOMAIN", domain.empty() ? std::vector<std::int32_t>(bottoms.size(), 1) : domain);
    return fmt::format("{:49}\n{:49}\nNTXT {:<44}\n{:49}\n", polygons.empty() ? "GRID DIS" : "GRID DISV", "VERSION 1",
                       definitions.size() / 100, "LENTXT 100") +
           definitions + data;
  }

  [[nodiscard]] std::unique_ptr<SimulationGrid> grid() const { return parse_binary_grid_file("model.grb", bytes()); }
};

/// The GRDECL of a grid whose corner (i, j, k) is at `place`, as x, y and elevation. Its pillars must be straight.
inline std::string grdecl_of(const std::array<int, 3>& shape,
                             const std::function<Point(double, double, double)>& place) {
  std::string text = fmt::format("SPECGRID\n {} 1 F /\nCOORD\n", fmt::join(shape, " "));
  for (int j = 0; j <= shape[1]; ++j) {
    for (int i = 0; i <= shape[0]; ++i) {
      for (const Point& end : {place(i, j, 0), place(i, j, shape[2])})
        text += fmt::format(" {} {} {}\n", end[0], end[1], -end[2]);
    }
  }
  text += "/\nZCORN\n";
  for (int n = 0; n < 8 * shape[0] * shape[1] * shape[2]; ++n) {
    const int row = n / (2 * shape[0]);
    const std::array<int, 3> at = {(n % (2 * shape[0]) + 1) / 2, (row % (2 * shape[1]) + 1) / 2,
                                   (row / (2 * shape[1]) + 1) / 2};
    text += fmt::format(" {}\n", -place(at[0], at[1], at[2])[2]);
  }
  return text + "/\n";
}

inline std::unique_ptr<SimulationGrid> corner_point_grid(const std::string& text) {
  return parse_corner_point_grid({"grid.grdecl", text},
                                 [](const std::string& name) -> TextFile { throw InputError({name}, "no such file"); });
}

}  // namespace cyclothem
