#include "grid/soundings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

#include "core/quantile.hpp"

namespace cyclothem {
namespace {

constexpr float unmeasured = std::numeric_limits<float>::quiet_NaN();

/// A survey reaches so many times the median distance to its points. Midway between lines is twice that median, and
/// 99.8 % of the plane is within three times it of points that are scattered at random.
constexpr double reach_in_medians = 3;

Column column_at(Index number, const Grid& grid) { return {number % grid.nx(), number / grid.nx()}; }

/// For each column, the nearest one with a value in the quadrant from which a sweep comes, or -1. It is the nearer of
/// the answers of the two neighbours on that side, as in Danielsson's (1980) distance transform.
std::vector<Index> nearest_in_quadrant(std::span<const float> plane, const Grid& grid, bool eastward, bool northward) {
  std::vector<Index> nearest(plane.size(), -1);
  for (Index step = 0; step < grid.columns(); ++step) {
    const Column swept = column_at(step, grid);
    const Column here{eastward ? swept.i : grid.nx() - 1 - swept.i, northward ? swept.j : grid.ny() - 1 - swept.j};
    const Index n = here.j * grid.nx() + here.i;
    const Index beside = swept.i == 0 ? -1 : nearest[n + (eastward ? -1 : 1)];
    const Index behind = swept.j == 0 ? -1 : nearest[n + (northward ? -grid.nx() : grid.nx())];
    const auto distance = [&](Index other) {
      return other < 0 ? infinity : grid.distance(here, column_at(other, grid));
    };
    nearest[n] = std::isnan(plane[n]) ? std::ranges::min(beside, behind, {}, distance) : n;
  }
  return nearest;
}

/// From each column's distance to the nearest one with a value. The survey is the box around those.
double reach_of_survey(std::span<const double> distances, const Grid& grid) {
  Column first{grid.nx(), grid.ny()};
  Column last;
  for (Index n = 0; n < grid.columns(); ++n) {
    if (distances[n] > 0) continue;
    const Column c = column_at(n, grid);
    first = {std::min(first.i, c.i), std::min(first.j, c.j)};
    last = {std::max(last.i, c.i), std::max(last.j, c.j)};
  }
  std::vector<double> within;
  for (Index j = first.j; j <= last.j; ++j) {
    for (Index i = first.i; i <= last.i; ++i) within.push_back(distances[j * grid.nx() + i]);
  }
  const double next_column = std::hypot(grid.spacing[0], grid.spacing[1]) * (1 + 1e-9);
  return std::max(reach_in_medians * quantile_of(std::move(within), 0.5), next_column);
}

void fill_laterally(std::span<float> plane, const Grid& grid) {
  const auto gaps = std::ranges::count_if(plane, [](float value) { return std::isnan(value); });
  if (gaps == 0 || gaps == grid.columns()) return;
  std::array<std::vector<Index>, 4> nearest;
  for (int q = 0; q < 4; ++q) nearest[q] = nearest_in_quadrant(plane, grid, q % 2 == 0, q < 2);
  std::vector<double> distances(plane.size());
  for (Index n = 0; n < grid.columns(); ++n) {
    if (!std::isnan(plane[n])) continue;
    std::array<Index, 4> sources = {nearest[0][n], nearest[1][n], nearest[2][n], nearest[3][n]};
    std::ranges::sort(sources);
    double sum = 0;
    double weights = 0;
    distances[n] = infinity;
    for (std::size_t q = 0; q < sources.size(); ++q) {
      if (sources[q] < 0 || (q > 0 && sources[q] == sources[q - 1])) continue;
      const double distance = grid.distance(column_at(n, grid), column_at(sources[q], grid));
      distances[n] = std::min(distances[n], distance);
      sum += plane[sources[q]] / square(distance);
      weights += 1 / square(distance);
    }
    plane[n] = static_cast<float>(sum / weights);
  }
  const double reach = reach_of_survey(distances, grid);
  for (Index n = 0; n < grid.columns(); ++n) plane[n] = distances[n] <= reach ? plane[n] : unmeasured;
}

/// A point's level, in cells above the grid's base, and its value.
using Reading = std::array<double, 2>;

/// The readings must ascend. Cells above or below all of them stay as they are.
void set_sounding(std::span<const Reading> readings, Index column, Matrix<float>& cube) {
  std::size_t next = 0;
  for (Index k = 0; k < cube.rows(); ++k) {
    const auto base = static_cast<double>(k);
    while (next < readings.size() && readings[next][0] < base) ++next;
    double sum = 0;
    double count = 0;
    for (; next < readings.size() && readings[next][0] < base + 1; ++next, ++count) sum += readings[next][1];
    if (count > 0) {
      cube(k, column) = static_cast<float>(sum / count);
    } else if (next > 0 && next < readings.size()) {
      const Reading& below = readings[next - 1];
      const Reading& above = readings[next];
      cube(k, column) =
          static_cast<float>(std::lerp(below[1], above[1], (base + 0.5 - below[0]) / (above[0] - below[0])));
    }
  }
}

}  // namespace

Matrix<float> interpolate_soundings(std::span<const Point> points, std::span<const double> values, const Frame& frame) {
  const Grid& grid = frame.grid();
  std::map<Index, std::vector<Reading>> soundings;
  for (std::size_t n = 0; n < points.size(); ++n) {
    const Column column{grid.locate(0, points[n][0]), grid.locate(1, points[n][1])};
    if (column.i < 0 || column.j < 0) continue;
    const double level = (frame.level(column, points[n][2]) - grid.origin[2]) / grid.spacing[2];
    if (std::isfinite(level)) soundings[column.j * grid.nx() + column.i].push_back({level, values[n]});
  }
  Matrix<float> cube(grid.nz(), grid.columns(), unmeasured);
  for (auto& [column, readings] : soundings) {
    std::ranges::sort(readings);
    set_sounding(readings, column, cube);
  }
  for (Index k = 0; k < grid.nz(); ++k) fill_laterally(cube.row(k), grid);
  std::vector<Reading> filled;
  for (Index column = 0; column < grid.columns(); ++column) {
    filled.clear();
    for (Index k = 0; k < grid.nz(); ++k) {
      if (!std::isnan(cube(k, column))) filled.push_back({static_cast<double>(k) + 0.5, cube(k, column)});
    }
    set_sounding(filled, column, cube);
  }
  return cube;
}

Matrix<float> interpolate_map(std::span<const Point> points, const Grid& grid) {
  Grid flat = grid;
  flat.cells[2] = 1;
  std::vector<Point> places;
  std::vector<double> values;
  for (const Point& point : points) {
    places.push_back({point[0], point[1], flat.centre(2, 0)});
    values.push_back(point[2]);
  }
  return interpolate_soundings(places, values, Frame(flat));
}

}  // namespace cyclothem
