#include "models/plurigaussian/bedding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "core/limits.hpp"

namespace cyclothem {
namespace {

/// Time and memory grow with the flattened grid. Past this many times the study's, it is better to slant that itself.
constexpr Index most_growth = 20;

}  // namespace

double bed_height(const BeddingSpec& spec, const Frame& frame, const Column& column) {
  const Grid& grid = frame.grid();
  const Point lag = grid.lag({}, column);
  const double azimuth = spec.azimuth * pi / 180;
  double height = -std::tan(spec.dip * pi / 180) * (lag[0] * std::sin(azimuth) + lag[1] * std::cos(azimuth));
  if (spec.follow > 0 && frame.top().rows() > 0)
    height += spec.follow * frame.level(column, frame.top()(column.j, column.i));
  return height / grid.spacing[2];
}

Bedding::Bedding(const PlurigaussianSpec& spec, const Frame& frame)
    : grid_(frame.grid()), flattened_(grid_), fields_(std::ssize(spec.fields)) {
  if (spec.bedding.level()) return;
  if (spec.bedding.follow > 0 && frame.top().rows() == 0)
    throw InputError(spec.where, "model.bedding.follow needs grid.top, the ground that the beds follow");
  shifts_ = Matrix<Index>(grid_.ny(), grid_.nx());
  Index first = std::numeric_limits<Index>::max();
  Index end = std::numeric_limits<Index>::min();
  for (Index n = 0; n < grid_.columns(); ++n) {
    const Column column{n % grid_.nx(), n / grid_.nx()};
    const Range active = frame.active(column);
    if (active.count <= 0) continue;
    const Index shift = -std::lround(std::clamp(bed_height(spec.bedding, frame, column), -1e15, 1e15));
    shifts_.values()[n] = shift;
    first = std::min(first, active.first + shift);
    end = std::max(end, active.end() + shift);
  }
  if (end <= first) return;
  if (end - first > std::min<Index>(most_growth * grid_.nz(), limits::cells_along_axis)) {
    throw InputError(spec.where, fmt::format("model.bedding: the beds that cross the grid are {} cells thick in all, "
                                             "against its {} levels; slant the grid itself with grid.layering",
                                             end - first, grid_.nz()));
  }
  for (Index& shift : shifts_.values()) shift -= first;
  flattened_.cells[2] = end - first;
}

void Bedding::flatten(const Fields& on_study_grid, const Tile& tile, std::span<float> values) const {
  move(on_study_grid, grid_, -1, tile, values);
}

void Bedding::restore(const Fields& on_flattened_grid, const Tile& tile, std::span<float> values) const {
  move(on_flattened_grid, flattened_, 1, tile, values);
}

// Both grids have the same tiles unless they are hundreds of levels tall, so there is mostly one source.
void Bedding::move(const Fields& source, const Grid& from, Index sign, const Tile& tile,
                   std::span<float> values) const {
  if (level()) return source(tile, values);
  const Index levels = std::ssize(values) / fields_ / tile.columns();
  const Tiling tiling(from);
  struct Move {
    Index to;
    Index from;
    Index shift;
  };
  std::map<Index, std::vector<Move>> by_source;
  for (Index offset = 0; offset < tile.columns(); ++offset) {
    const Column column = tile.column(offset);
    const Index number = tiling.number_of(column);
    by_source[number].push_back({offset, tiling[number].offset(column), sign * shift(column)});
  }
  for (const auto& [number, moves] : by_source) {
    const Index columns = tiling[number].columns();
    std::vector<float> unmoved(fields_ * from.nz() * columns);
    source(tiling[number], unmoved);
    for (Index row = 0; row < fields_ * levels; ++row) {
      const float* field = &unmoved[row / levels * from.nz() * columns];
      const Index k = row % levels;
      for (const Move& one : moves)
        values[row * tile.columns() + one.to] =
            field[std::clamp<Index>(k + one.shift, 0, from.nz() - 1) * columns + one.from];
    }
  }
}

}  // namespace cyclothem
