#include "commands/project/ground.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "core/quantile.hpp"
#include "core/text.hpp"
#include "field/kriging/scattered.hpp"

namespace cyclothem {
namespace {

double plan_distance(const Point& a, const Point& b) { return std::hypot(a[0] - b[0], a[1] - b[1]); }

std::optional<Point> head_of(const Well& well) {
  if (well.collar) return well.collar;
  std::optional<Point> head;
  for (const std::vector<Segment>* parts : {&well.segments, &well.samples}) {
    for (const Segment& part : *parts) head = head && (*head)[2] >= part.top[2] ? head : part.top;
  }
  return !head && well.open_bed ? well.open_bed->top : head;
}

/// A point beside its nearest neighbours.
struct Neighbourhood {
  double rise = 0;        ///< Over their median.
  double slope = 0;       ///< That, over their median distance.
  double spread = 0;      ///< Of their elevations, without the lowest and the highest.
  double overhang = 0;    ///< The most by which one of them stands above it, beyond a slope that ground can keep.
  bool seconded = false;  ///< Whether one of them, in another place, rises as far to within a quarter.

  /// Two high collars that agree show one, unless its flanks would be steep.
  [[nodiscard]] bool shows_knoll() const {
    constexpr double steep = 0.25;  // 14 degrees.
    return seconded && slope < steep;
  }
};

Neighbourhood neighbourhood_of(const Point& point, const std::vector<Point>& by_x) {
  constexpr double steepest = 0.7;  // The angle of repose of soil, 35 degrees.
  std::vector<Point> near = nearest_points(by_x, point[0], point[1], 9);
  if (const auto self = std::ranges::find(near, point); self != near.end()) near.erase(self);
  std::vector<double> levels;
  std::vector<double> distances;
  Neighbourhood result;
  for (const Point& other : near) {
    levels.push_back(other[2]);
    distances.push_back(plan_distance(point, other));
    result.overhang = std::max(result.overhang, other[2] - point[2] - steepest * distances.back());
  }
  result.rise = point[2] - quantile_of(levels, 0.5);
  result.slope = std::abs(result.rise) / std::max(quantile_of(distances, 0.5), 1e-9);
  result.spread = quantile_of(levels, 0.8) - quantile_of(levels, 0.2);
  result.seconded = std::ranges::any_of(near, [&](const Point& other) {
    return plan_distance(point, other) > 0 && 4 * std::abs(other[2] - point[2]) < std::abs(result.rise);
  });
  return result;
}

/// The median length of the logs.
double typical_length(const Wells& wells) {
  std::vector<double> lengths;
  for (const Well& well : wells.wells) {
    if (!well.segments.empty()) lengths.push_back(well.segments.front().top[2] - well.segments.back().base[2]);
  }
  return lengths.empty() ? 0 : quantile_of(lengths, 0.5);
}

using NamedPoints = std::vector<std::pair<Point, std::string>>;

/// Moves the points that `is_stray` picks by their neighbourhood into a list of names. It is also given the slope that
/// four in five points stay under.
void screen(NamedPoints& points, const std::function<bool(const Neighbourhood&, double)>& is_stray,
            std::vector<std::string>& names) {
  if (points.size() < 4) return;  // Among fewer, none can be outvoted.
  std::ranges::sort(points);
  std::vector<Point> by_x(points.size());
  std::ranges::transform(points, by_x.begin(), [](const auto& named) { return named.first; });
  std::vector<Neighbourhood> around(points.size());
  std::ranges::transform(by_x, around.begin(), [&](const Point& point) { return neighbourhood_of(point, by_x); });
  std::vector<double> slopes(points.size());
  std::ranges::transform(around, slopes.begin(), &Neighbourhood::slope);
  const double usual_slope = quantile_of(slopes, 0.8);
  NamedPoints kept;
  for (std::size_t n = 0; n < points.size(); ++n) {
    if (is_stray(around[n], usual_slope)) {
      names.push_back(points[n].second);
    } else {
      kept.push_back(points[n]);
    }
  }
  points = std::move(kept);
}

double elevation_of(const Point& point) { return point[2]; }

Point centre_of(Index column, const Grid& grid) {
  return {grid.centre(0, column % grid.nx()), grid.centre(1, column / grid.nx()), 0};
}

/// A cone that is taken off the ground. It ends at the distance of the nearest well, so that it changes none.
struct Cut {
  Point centre{};
  double depth = 0;
  double reach = 1;

  [[nodiscard]] double depth_at(const Point& place) const {
    return depth * std::max(1 - plan_distance(place, centre) / reach, 0.0);
  }
};

/// Gives each column the cut that is deepest there, by passing them on from neighbour to neighbour in sweeps to and fro
/// (Danielsson, 1980).
void spread_cuts(std::vector<Cut>& cuts, const Grid& grid) {
  const auto take_deepest = [&](Index column) {
    const Point centre = centre_of(column, grid);
    const Index i = column % grid.nx();
    const Index j = column / grid.nx();
    const double before = cuts[column].depth_at(centre);
    double deepest = before;
    for (Index row = std::max<Index>(j - 1, 0); row < std::min(j + 2, grid.ny()); ++row) {
      for (Index place = std::max<Index>(i - 1, 0); place < std::min(i + 2, grid.nx()); ++place) {
        const Cut& other = cuts[row * grid.nx() + place];
        if (other.depth <= deepest || other.depth_at(centre) <= deepest) continue;
        deepest = other.depth_at(centre);
        cuts[column] = other;
      }
    }
    return deepest > before;
  };
  for (bool changed = true; std::exchange(changed, false);) {
    for (Index n = 0; n < grid.columns(); ++n) changed |= take_deepest(n);
    for (Index n = grid.columns() - 1; n >= 0; --n) changed |= take_deepest(n);
  }
}

}  // namespace

std::vector<Point> ground_points(const Wells& wells, Log& log) {
  NamedPoints points;
  for (const Well& well : wells.wells) {
    if (const std::optional<Point> head = head_of(well)) points.emplace_back(*head, well.name);
  }
  // A wrong collar costs a part of its log, so it must be wrong beyond doubt: by half a typical log, by five times the
  // relief around it, and on a slope eight times the site's usual one.
  const double length = typical_length(wells);
  const auto stands_out = [&](const Neighbourhood& one, double usual_slope) {
    return std::abs(one.rise) > std::max(length / 2, 5 * one.spread) && one.slope > 8 * usual_slope;
  };
  const auto is_too_high = [&](const Neighbourhood& one, double usual_slope) {
    return one.rise > 0 && !one.shows_knoll() && stands_out(one, usual_slope);
  };
  std::vector<std::string> high;
  std::vector<std::string> low;
  screen(points, is_too_high, high);
  screen(
      points, [&](const Neighbourhood& one, double slope) { return one.rise < 0 && stands_out(one, slope); }, low);
  for (std::size_t before = 0; std::exchange(before, points.size()) != points.size();)
    screen(
        points, [&](const Neighbourhood& one, double /*slope*/) { return one.overhang > length / 2; }, low);
  if (!high.empty()) {
    log.warn(
        fmt::format("the ground surface leaves out {} far above those around ({}). Check their elevations: what they "
                    "log above the ground conditions nothing",
                    counted(std::ssize(high), "collar"), first_few(high)));
  }
  if (!low.empty())
    log.warn(fmt::format(
        "the ground surface leaves out {} far below those around ({}), which are taken to start underground",
        counted(std::ssize(low), "log"), first_few(low)));
  std::vector<Point> kept(points.size());
  std::ranges::transform(points, kept.begin(), [](const auto& named) { return named.first; });
  return kept;
}

Matrix<double> ground_surface(std::span<const Point> points, const Grid& grid) {
  std::map<std::pair<double, double>, double> highest;
  for (Point point : points) {
    for (int axis = 0; axis < 2; ++axis) {
      if (const Index cell = grid.locate(axis, point[axis]); cell >= 0) point[axis] = grid.centre(axis, cell);
    }
    double& level = highest.try_emplace({point[0], point[1]}, point[2]).first->second;
    level = std::max(level, point[2]);
  }
  std::vector<Point> by_x;
  by_x.reserve(highest.size());
  for (const auto& [place, level] : highest) by_x.push_back({place.first, place.second, level});
  Matrix<double> surface = krige_surface(by_x, grid);
  std::vector<Point> all(points.begin(), points.end());
  std::ranges::sort(all);
  std::vector<Cut> cuts(grid.columns());
  for (Index n = 0; n < grid.columns(); ++n) {
    const Point centre = centre_of(n, grid);
    const std::vector<Point> near = nearest_points(all, centre[0], centre[1], 4);
    const double excess = surface.values()[n] - std::ranges::max(near, {}, elevation_of)[2];
    if (excess <= 0) continue;
    const double reach = plan_distance(centre, nearest_points(by_x, centre[0], centre[1], 1)[0]);
    if (reach > 0) cuts[n] = {centre, excess, reach};
  }
  spread_cuts(cuts, grid);
  const double lowest = std::ranges::min(points, {}, elevation_of)[2];
  for (Index n = 0; n < grid.columns(); ++n) {
    const Point centre = centre_of(n, grid);
    double& level = surface.values()[n];
    const auto own = highest.find({centre[0], centre[1]});
    level = own != highest.end() ? own->second : std::max(level - cuts[n].depth_at(centre), lowest);
  }
  return surface;
}

}  // namespace cyclothem
