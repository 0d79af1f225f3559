#include "inference/nelder_mead.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/numbers.hpp"

namespace cyclothem {

std::vector<double> nelder_mead(const std::function<double(std::span<const double>)>& cost, std::vector<double> start,
                                double step, double tolerance, int most_evaluations) {
  using Corner = std::pair<double, std::vector<double>>;
  const auto corner = [&](std::vector<double> at) {
    --most_evaluations;
    const double value = cost(at);
    return Corner{std::isnan(value) ? infinity : value, std::move(at)};
  };
  const auto between = [](std::vector<double> from, const std::vector<double>& to, double part) {
    for (std::size_t n = 0; n < from.size(); ++n) from[n] += part * (to[n] - from[n]);
    return from;
  };
  std::vector<Corner> simplex = {corner(start)};
  for (double& value : start) {
    value += step;
    simplex.push_back(corner(start));
    value -= step;
  }
  for (std::ranges::sort(simplex); most_evaluations > 0 && simplex.back().first - simplex.front().first > tolerance;
       std::ranges::sort(simplex)) {
    std::vector<double> centre = simplex.front().second;  // Of all corners but the worst.
    for (std::size_t n = 1; n + 1 < simplex.size(); ++n)
      centre = between(centre, simplex[n].second, 1 / static_cast<double>(n + 1));
    Corner& worst = simplex.back();
    const Corner reflected = corner(between(centre, worst.second, -1));
    if (reflected < simplex.front()) {
      worst = std::min(reflected, corner(between(centre, worst.second, -2)));
    } else if (reflected < simplex[simplex.size() - 2]) {
      worst = reflected;
    } else if (Corner contracted = corner(between(centre, worst.second, reflected < worst ? -0.5 : 0.5));
               contracted < std::min(reflected, worst)) {
      worst = std::move(contracted);
    } else {
      for (Corner& other : std::span(simplex).subspan(1))
        other = corner(between(simplex.front().second, other.second, 0.5));
    }
  }
  return simplex.front().second;
}

double deviation_along(const std::function<double(std::span<const double>)>& cost, std::span<const double> minimum,
                       std::span<const double> direction) {
  constexpr double step = 0.25;  // Wide, since the spread of a distribution matters and not the shape of its peak.
  double curvature = -2 * cost(minimum);
  for (const double along : {-step, step}) {
    std::vector<double> at(minimum.begin(), minimum.end());
    for (std::size_t n = 0; n < at.size(); ++n) at[n] += along * direction[n];
    curvature += cost(at);
  }
  return curvature > 0 ? step / std::sqrt(curvature) : infinity;
}

}  // namespace cyclothem
