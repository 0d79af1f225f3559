#include "wells/well_path.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

constexpr double straight_dogleg = 1e-7;  ///< Radians. Below this, n is lost in rounding.

Point plus_multiple(const Point& start, double factor, const Point& step) {
  return {start[0] + factor * step[0], start[1] + factor * step[1], start[2] + factor * step[2]};
}

double length_of_vector(const Point& vector) { return std::hypot(vector[0], vector[1], vector[2]); }

}  // namespace

Point direction_of(double inclination, double azimuth) {
  const double aside = std::sin(inclination * pi / 180);
  return {aside * std::sin(azimuth * pi / 180), aside * std::cos(azimuth * pi / 180),
          -std::cos(inclination * pi / 180)};
}

/// The arc cosine of their product would lose small angles.
double dogleg(const Point& one, const Point& other) {
  return 2 *
         std::atan2(length_of_vector(plus_multiple(one, -1, other)), length_of_vector(plus_multiple(one, 1, other)));
}

WellPath::WellPath(std::vector<Station> stations) : stations_(std::move(stations)) {
  offsets_.push_back(plus_multiple({}, stations_.front().depth, stations_.front().direction));
  for (std::size_t n = 0; n + 1 < stations_.size(); ++n)
    offsets_.push_back(along_arc(n, stations_[n + 1].depth - stations_[n].depth));
}

Point WellPath::along_arc(std::size_t station, double length) const {
  const Station& from = stations_[station];
  const Station& to = stations_[std::min(station + 1, stations_.size() - 1)];
  const double angle = dogleg(from.direction, to.direction);
  if (angle < straight_dogleg || length <= 0) return plus_multiple(offsets_[station], length, from.direction);
  const double radius = (to.depth - from.depth) / angle;
  const double turn = length / radius;
  const Point inward = plus_multiple(to.direction, -std::cos(angle), from.direction);
  return plus_multiple(plus_multiple(offsets_[station], radius * std::sin(turn), from.direction),
                       radius * 2 * square(std::sin(turn / 2)) / length_of_vector(inward), inward);
}

Point WellPath::offset(double depth) const {
  const auto after = std::ranges::upper_bound(stations_, depth, {}, &Station::depth);
  const std::size_t station = std::max<Index>(after - stations_.begin(), 1) - 1;
  return along_arc(station, depth - stations_[station].depth);
}

/// The chord of an arc of length s and radius R lies at most s² / 8R from it.
std::vector<double> WellPath::bends_between(double from, double to) const {
  constexpr double tolerance = 0.005;  // Half of the centimetre to which logs are given.
  constexpr double most_pieces = 200;  // Of one arc: enough for a right angle over a kilometre.
  std::vector<double> depths;
  const auto after = std::ranges::upper_bound(stations_, from, {}, &Station::depth);
  for (auto n = static_cast<std::size_t>(std::max<Index>(after - stations_.begin(), 1) - 1);
       n < stations_.size() && stations_[n].depth < to; ++n) {
    const Station& next = stations_[std::min(n + 1, stations_.size() - 1)];
    const double length = next.depth - stations_[n].depth;
    const double needed =
        std::ceil(std::sqrt(length * dogleg(stations_[n].direction, next.direction) / (8 * tolerance)));
    const auto pieces = static_cast<int>(std::clamp(needed, 1.0, most_pieces));
    for (int piece = 0; piece < pieces; ++piece) {
      const double depth = stations_[n].depth + length * piece / pieces;
      if (depth > from && depth < to) depths.push_back(depth);
    }
  }
  return depths;
}

}  // namespace cyclothem
