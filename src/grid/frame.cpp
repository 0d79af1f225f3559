#include "grid/frame.hpp"

#include <algorithm>
#include <cmath>

#include "grid/variable.hpp"

namespace cyclothem {
namespace {

double surface_at(const Matrix<double>& surface, const Column& column, double if_absent) {
  return surface.rows() > 0 ? surface(column.j, column.i) : if_absent;
}

}  // namespace

Frame::Frame(const Grid& grid, Layering layering, Matrix<double> top, Matrix<double> base)
    : grid_(grid), layering_(layering), top_(std::move(top)), base_(std::move(base)) {}

Frame::Placement Frame::placement(const Column& column) const {
  const double top = surface_at(top_, column, grid_.end(2));
  const double base = surface_at(base_, column, grid_.origin[2]);
  switch (layering_) {
    case Layering::proportional: {
      const double stretch = top > base ? (top - base) / grid_.length(2) : not_a_number;
      return {base - stretch * grid_.origin[2], stretch};
    }
    case Layering::follow_top:
      return {top - grid_.end(2), 1};
    case Layering::follow_base:
      return {base - grid_.origin[2], 1};
    case Layering::horizontal:
      break;
  }
  return {};
}

double Frame::elevation(const Column& column, double level) const {
  const auto [offset, stretch] = placement(column);
  return offset + stretch * level;
}

double Frame::level(const Column& column, double elevation) const {
  const auto [offset, stretch] = placement(column);
  return (elevation - offset) / stretch;
}

Range Frame::active(const Column& column) const {
  if (!within_outline(column)) return {};
  return cells_between(grid_, level(column, surface_at(base_, column, -infinity)),
                       level(column, surface_at(top_, column, infinity)));
}

Index Frame::active_cells() const {
  if (!bounded()) return grid_.size();
  Index cells = 0;
  for (Index j = 0; j < grid_.ny(); ++j) {
    for (Index i = 0; i < grid_.nx(); ++i) cells += active({i, j}).count;
  }
  return cells;
}

void Frame::mask(const Tile& tile, std::span<std::uint8_t> codes) const {
  if (!bounded()) return;
  for (Index offset = 0; offset < tile.columns(); ++offset) {
    const Range kept = active(tile.column(offset));
    for (Index k = 0; k < kept.first; ++k) codes[k * tile.columns() + offset] = no_facies;
    for (Index k = kept.end(); k < grid_.nz(); ++k) codes[k * tile.columns() + offset] = no_facies;
  }
}

Range cells_between(const Grid& grid, double base, double top) {
  if (!(base < top)) return {};
  const auto first_from = [&](double level) {
    const double cell = std::ceil((level - grid.origin[2]) / grid.spacing[2] - 0.5 - 1e-7);
    return static_cast<Index>(std::clamp(cell, 0.0, static_cast<double>(grid.nz())));
  };
  return {first_from(base), first_from(top) - first_from(base)};
}

}  // namespace cyclothem
