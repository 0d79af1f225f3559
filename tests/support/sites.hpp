#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "support/studies.hpp"

namespace cyclothem {

/// Synthetic wells on a lattice, with a row for each cell of 0.25 down from the ground. `facies` is given the well's
/// number, its x and y, and the cell's depth in cells; an empty name ends the log.
inline std::string lattice_of_wells(int side, double step, const std::function<double(double, double)>& ground,
                                    const std::function<std::string(int, double, double, int)>& facies) {
  std::string table = "well,x,y,z_top,z_base,facies\n";
  for (int well = 0; well < side * side; ++well) {
    const auto [row, place] = std::div(well, side);
    const double x = step * (place + 0.5) + 1;
    const double y = step * (row + 0.5) + 1;
    const double top = std::round(4 * ground(x, y)) / 4;
    for (int k = 0; !facies(well, x, y, k).empty(); ++k)
      table +=
          fmt::format("W{},{},{},{},{},{}\n", well, x, y, top - k / 4.0, top - (k + 1) / 4.0, facies(well, x, y, k));
  }
  return table;
}

/// Latent logs [well, depth in cells] of wells too far apart to be alike, with a correlation by the vertical lag.
inline Matrix<double> lone_latent_logs(Index wells, Index cells, const std::function<double(double)>& correlation) {
  Matrix<double> covariance(cells, cells);
  for (Index a = 0; a < cells; ++a) {
    for (Index b = 0; b < cells; ++b) covariance(a, b) = correlation(std::abs(static_cast<double>(a - b)) / 4);
  }
  PlainGaussian gaussian(covariance);
  Matrix<double> logs(wells, cells);
  for (Index well = 0; well < wells; ++well) std::ranges::copy(gaussian.draw(), logs.row(well).begin());
  return logs;
}

inline double rolling_hills(double x, double y) { return 26 + 2 * std::sin(x / 90) + 2 * std::cos(y / 70); }

inline double level_ground(double /*x*/, double /*y*/) { return 30; }

}  // namespace cyclothem
