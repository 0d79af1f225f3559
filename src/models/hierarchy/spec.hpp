#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "field/covariance/covariance.hpp"
#include "grid/frame.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {

// A study's `type: hierarchy`. A number that is `auto` is NaN.

/// A unit's top lies at the level mean + follow · ground + h(u), where u is a centred Gaussian surface. With a skew s,
/// h(u) = (1 − exp(−s·u)) / s below 0, which gives channels and pits a long tail; elsewhere h(u) = u.
struct TopSpec {
  double mean = 0;
  CovarianceSpec covariance;  ///< Of u.
  bool erodes = false;
  double follow = 0;  ///< 1 for a top that keeps its depth under hills and valleys, and 0 for one that keeps its level.
  double skew = 0;
  /// For `fit.draws`: the standard deviations of the mean, and of the logarithms of u's deviation and of its scales.
  std::optional<Point> uncertainty;
  bool is_auto = false;  ///< The fit chooses all of the above. Until then, the mean is a first guess.

  /// The level for u = 0.
  [[nodiscard]] double datum(double ground) const { return follow == 0 ? mean : mean + follow * ground; }

  [[nodiscard]] double level(double u, double ground) const {
    return datum(ground) + (u < 0 && skew > 0 ? -std::expm1(-skew * u) / skew : u);
  }

  /// The u that gives a level.
  [[nodiscard]] double departure(double level, double ground) const {
    const double h = level - datum(ground);
    return h < 0 && skew > 0 ? -std::log1p(-skew * h) / skew : h;
  }
};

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
};

}  // namespace cyclothem
