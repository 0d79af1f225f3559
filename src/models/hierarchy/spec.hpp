#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/bounds.hpp"
#include "field/covariance/covariance.hpp"
#include "grid/frame.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {

// A study's `type: hierarchy`. A number that is `auto` is NaN.

/// A unit's top lies at the level mean + follow · ground + h(u), where u is a centred Gaussian surface. With a skew s,
/// h(u) = (1 − exp(−s·u)) / s below 0, which gives channels and pits a long tail; elsewhere h(u) = u. With `tail`,
/// the skew ends where h has fallen so far, and h then falls as u does.
///
/// u = conform · u′ + e, where u′ is that of the next younger top, and e is an independent surface.
///
/// With `pits`, h falls linearly where u is under −3.5 standard deviations, by that depth in half of one. That leaves
/// room for a shaft among the logs, and makes others on only a 4,000th of the site.
struct TopSpec {
  double mean = 0;
  CovarianceSpec covariance;  ///< Of e.
  bool erodes = false;
  double follow = 0;  ///< 1 for a top that keeps its depth under hills and valleys, and 0 for one that keeps its level.
  double skew = 0;
  double tail = 0;     ///< 0 for a skew without end.
  double conform = 0;  ///< 1 for a top that runs parallel to the next. The youngest has 0.
  double pits = 0;
  /// For `fit.draws`: the standard deviations of the mean, and of the logarithms of e's deviation and of its scales.
  std::optional<Point> uncertainty;
  bool is_auto = false;  ///< The fit chooses all of the above. Until then, the mean is a first guess.

  /// The level for u = 0.
  [[nodiscard]] double datum(double ground) const { return follow == 0 ? mean : mean + follow * ground; }

  /// Where pits begin, and where they are `pits` deep, in standard deviations of u.
  static constexpr double pit_rim = -3.5;
  static constexpr double pit_floor = -4;

  /// For a u that is `standard` times its standard deviation.
  [[nodiscard]] double level(double standard, double deviation, double ground) const {
    if (pits > 0 && standard < pit_rim)
      return level_of(pit_rim * deviation, ground) - pits * (standard - pit_rim) / (pit_floor - pit_rim);
    return level_of(standard * deviation, ground);
  }

  /// The inverse of `level`, at both ends.
  [[nodiscard]] Bounds standardized(const Bounds& levels, double deviation, double ground) const {
    const double rim = pits > 0 ? level_of(pit_rim * deviation, ground) : -infinity;
    const auto standard = [&](double z) {
      if (z < rim) return pit_rim + (rim - z) / pits * (pit_floor - pit_rim);
      return unskewed(z - datum(ground)) / deviation;
    };
    return {standard(levels.lower), standard(levels.upper)};
  }

  /// Without pits.
  [[nodiscard]] double level_of(double u, double ground) const {
    if (u >= 0 || skew == 0) return datum(ground) + u;
    if (tail > 0 && u < unskewed(-tail)) return datum(ground) - tail + (u - unskewed(-tail));
    return datum(ground) - std::expm1(-skew * u) / skew;
  }

  /// The inverse of h.
  [[nodiscard]] double unskewed(double h) const {
    if (h >= 0 || skew == 0) return h;
    if (tail > 0 && h < -tail) return -std::log1p(skew * tail) / skew + (h + tail);
    return -std::log1p(-skew * h) / skew;
  }

  [[nodiscard]] double own_variance() const {
    double sum = 0;
    for (const StructureSpec& one : covariance) sum += one.variance;
    return sum;
  }
};

/// That of each top's u. The tops are those of a hierarchy, oldest first.
inline std::vector<double> top_variances(std::span<const TopSpec> tops) {
  std::vector<double> variances(tops.size());
  for (Index n = std::ssize(tops) - 1; n >= 0; --n)
    variances[n] = tops[n].own_variance() + (tops[n].conform > 0 ? square(tops[n].conform) * variances[n + 1] : 0);
  return variances;
}

/// The level of `grid.top`, or of the grid's top without one.
inline double ground_level(const Frame& frame, const Column& column) {
  return frame.top().rows() > 0 ? frame.level(column, frame.top()(column.j, column.i)) : frame.grid().end(2);
}

struct UnitSpec {
  std::string name;
  TopSpec top;              ///< The last unit has none.
  std::vector<int> facies;  ///< Those that belong to it. Empty for all that its model can give.
  std::vector<int> minor;   ///< Others, which it takes only where the order of a log leaves them no other unit.
  ModelSpec model;

  [[nodiscard]] bool gives(int one) const {
    return model->gives(one) &&
           (facies.empty() || std::ranges::count(facies, one) + std::ranges::count(minor, one) > 0);
  }
};

struct HierarchySpec {
  Location where;
  std::vector<UnitSpec> units;  ///< Oldest first.

  [[nodiscard]] std::vector<std::string> unit_names() const {
    std::vector<std::string> names(units.size());
    std::ranges::transform(units, names.begin(), &UnitSpec::name);
    return names;
  }

  [[nodiscard]] std::vector<TopSpec> tops() const {
    std::vector<TopSpec> all;
    for (std::size_t n = 0; n + 1 < units.size(); ++n) all.push_back(units[n].top);
    return all;
  }
};

}  // namespace cyclothem
