#include "models/plurigaussian/fit/trend_knots.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "core/quantile.hpp"
#include "core/special.hpp"
#include "core/text.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {
namespace {

/// Knots for each covariate.
constexpr std::array<int, trend_covariate_names.size()> knot_counts = {14, 14, 4, 4, 4, 4};
/// Along the map's longer side. Half as many again forecast real wells no better; finer detail is left to the fields.
constexpr int most_map_knots = 12;
/// A lateral change fades over the depth that this share of the logged cells lie above. A quarter or two fifths
/// forecast the wells of three real sites less well.
constexpr double shallow_share = 0.7;

/// To the nearest multiple, in few digits.
double round_to(double value, double unit) { return round_to_digits(std::round(value / unit) * unit, 12); }

/// Halfway between even steps and the samples' quantiles, so that they crowd where the logs do and still reach the
/// ends. Depths are spaced by their root, since beds change fastest near the ground.
std::vector<double> place_knots(std::vector<double> values, int count, bool by_root, double closest) {
  for (double& value : values) value = by_root ? std::sqrt(std::max(value, 0.0)) : value;
  const auto [least, most] = std::ranges::minmax(values);
  std::vector<double> knots;
  for (int n = 0; n < count; ++n) {
    const double part = static_cast<double>(n) / (count - 1);
    const double place = (std::lerp(least, most, part) + quantile_of(values, part)) / 2;
    const double knot = round_to(by_root ? square(place) : place, closest / 2);
    if (knots.empty() || knot - knots.back() > 0.99 * closest) knots.push_back(knot);
  }
  return knots;
}

/// A lattice of nearly square meshes over the knots of two curves. Its knots are at least two cells apart, unless the
/// curves are shorter.
KnotMap map_over(const Curve& x, const Curve& y, const Point& cell) {
  if (x.at.empty() || y.at.empty()) return {};
  const double mesh = std::max(x.at.back() - x.at.front(), y.at.back() - y.at.front()) / (most_map_knots - 1);
  const auto even_knots = [&](const Curve& curve, double width) {
    const double meshes = std::max(std::round((curve.at.back() - curve.at.front()) / std::max(mesh, 2 * width)), 1.0);
    std::vector<double> knots(static_cast<std::size_t>(meshes) + 1);
    for (std::size_t n = 0; n < knots.size(); ++n)
      knots[n] = round_to(std::lerp(curve.at.front(), curve.at.back(), static_cast<double>(n) / meshes), width / 2);
    return knots;
  };
  KnotMap map{.x = even_knots(x, cell[0]), .y = even_knots(y, cell[1]), .fade = x.fade};
  map.value = {std::ssize(map.y), std::ssize(map.x)};
  return map;
}

/// No deeper than the median log goes. A few deep logs may have most of the cells, but the map is that of the many.
double depth_of_fading(const Matrix<double>& covariates) {
  std::map<std::pair<double, double>, double> logs;
  for (Index n = 0; n < covariates.rows(); ++n) {
    double& deepest = logs[{covariates(n, TrendCovariate::x), covariates(n, TrendCovariate::y)}];
    deepest = std::max(deepest, covariates(n, TrendCovariate::depth));
  }
  std::vector<double> ends(logs.size());
  std::ranges::transform(logs, ends.begin(), [](const auto& log) { return log.second; });
  return std::min(quantile_of(column_of(covariates, TrendCovariate::depth), shallow_share), quantile_of(ends, 0.5));
}

}  // namespace

AdditiveProbit possible_trend(const BinarySamples& samples, const Frame& frame) {
  const Point& cell = frame.grid().spacing;
  const std::array closest = {cell[2], cell[2], cell[0], cell[1], cell[0], cell[1]};
  const double fade = round_to_digits(std::max(depth_of_fading(samples.covariates), cell[2]), 2);
  std::vector<Curve> curves(closest.size());
  for (std::size_t c = 0; c < curves.size(); ++c) {
    const bool fades = c >= TrendCovariate::shallow_x;
    if (frame.top().rows() == 0 && (c == TrendCovariate::depth || fades)) continue;
    const std::vector<double> knots = place_knots(column_of(samples.covariates, static_cast<Index>(c)), knot_counts[c],
                                                  c == TrendCovariate::depth, closest[c]);
    if (knots.size() < 2) continue;
    curves[c] = {knots, std::vector<double>(knots.size())};
    if (fades) curves[c].fade = fade;
  }
  return {0, curves, map_over(curves[TrendCovariate::shallow_x], curves[TrendCovariate::shallow_y], cell)};
}

}  // namespace cyclothem
