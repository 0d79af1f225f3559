#include "regrid/level_scales.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

/// The gentler of two slopes, which is 0 at a crest and follows no cliff. Beside a missing column, one is NaN.
double minmod(double before, double after) {
  if (std::isnan(before)) return std::isnan(after) ? 0 : after;
  if (std::isnan(after)) return before;
  if (before * after <= 0) return 0;
  return std::abs(before) < std::abs(after) ? before : after;
}

}  // namespace

LevelScales::LevelScales(const Frame& frame, bool sloping)
    : sloping_(sloping && frame.layering() != Layering::horizontal), scales_(frame.grid().ny(), frame.grid().nx()) {
  const Grid& grid = frame.grid();
  for (Index j = 0; j < grid.ny(); ++j) {
    for (Index i = 0; i < grid.nx(); ++i) {
      const LevelScale scale{frame.elevation({i, j}, grid.origin[2]),
                             frame.placement({i, j}).stretch * grid.spacing[2]};
      if (std::isfinite(scale.base) && scale.height > 0) scales_(j, i) = scale;
    }
  }
}

LevelScale LevelScales::at(const Column& column, const PlanPoint& place) const {
  const LevelScale own = of(column.i, column.j);
  if (!sloping_) return own;
  LevelScale scale = own;
  for (Index axis = 0; axis < 2; ++axis) {
    const LevelScale before = of(column.i - (1 - axis), column.j - axis);
    const LevelScale after = of(column.i + (1 - axis), column.j + axis);
    const double away = place[axis] - static_cast<double>(axis == 0 ? column.i : column.j) - 0.5;
    scale.base += away * minmod(own.base - before.base, after.base - own.base);
    scale.height += away * minmod(own.height - before.height, after.height - own.height);
  }
  scale.height = std::max(scale.height, own.height / 4);  // At the edge of a wedge, it would run out.
  return scale;
}

LevelScale LevelScales::near(const PlanPoint& place) const {
  const auto cell = [](double coordinate, Index count) {
    return static_cast<Index>(std::clamp(coordinate, 0.0, static_cast<double>(count - 1)));
  };
  return at({cell(place[0], scales_.columns()), cell(place[1], scales_.rows())}, place);
}

LevelScale LevelScales::of(Index i, Index j) const {
  return i >= 0 && i < scales_.columns() && j >= 0 && j < scales_.rows() ? scales_(j, i) : LevelScale{};
}

}  // namespace cyclothem
