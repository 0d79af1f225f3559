#include "flow/medium.hpp"

#include <cmath>

namespace cyclothem {

Tile Medium::own_area(const Block& block, const Communicator& ranks) {
  Block own = block;
  Range& cut = own[cut_axis(block)];
  const Range slab = share_of(cut.count, ranks.rank(), ranks.size());
  cut = {cut.first + slab.first, slab.count};
  return {own[0].first, own[1].first, own[0].count, own[1].count};
}

Medium::Medium(const Block& block, const Properties& properties, const Frame& frame, Communicator ranks)
    : ranks_(std::move(ranks)),
      cut_(cut_axis(block)),
      counts_{block[0].count, block[1].count, block[2].count},
      slab_(share_of(counts_[cut_], ranks_.rank(), ranks_.size())),
      spacing_(frame.grid().spacing) {
  strides_[1 - cut_] = 1;
  strides_[2] = counts_[1 - cut_];
  strides_[cut_] = strides_[2] * counts_[2];
  ranks_.together([&] {
    for (std::vector<double>& half : halves_) half.resize(padded_size());
    pore_volumes_.resize(padded_size());
    heights_.resize(padded_size());
  });
  // Heights times the three conductivities, the same over them, the active and all heights, and the cells with one.
  std::array<double, 9> sums{};
  for (Index cell = own().first; cell < own().end(); ++cell) {
    const auto [i, j, k] = position(cell);
    const Column column{block[0].first + i, block[1].first + j};
    const Point size = {spacing_[0], spacing_[1], spacing_[2] * frame.placement(column).stretch};
    if (!std::isfinite(size[2])) continue;
    sums[7] += size[2];
    ++sums[8];
    const Index at = (block[2].first + k) * properties.area.columns() + properties.area.offset(column);
    if (properties.conductivity[0][at] == 0) continue;
    sums[6] += size[2];
    const double cell_volume = size[0] * size[1] * size[2];
    pore_volumes_[cell] = static_cast<float>(properties.porosity[at] * cell_volume);
    heights_[cell] = static_cast<float>(size[2]);
    for (int axis = 0; axis < 3; ++axis) {
      const double conductivity = properties.conductivity[axis][at];
      halves_[axis][cell] = 2 * conductivity * cell_volume / square(size[axis]);
      sums[axis] += size[2] * conductivity;
      sums[3 + axis] += size[2] / conductivity;
    }
  }
  exchange(halves_[cut_]);
  measure(sums);
}

void Medium::measure(std::array<double, 9> sums) {
  ranks_.sum(sums);
  if (sums[6] == 0) return;
  spacing_[2] = sums[7] / sums[8];
  active_share_ = sums[6] / (spacing_[2] * static_cast<double>(all_cells()));
  for (int axis = 0; axis < 3; ++axis) {
    arithmetic_[axis] = sums[axis] / sums[6];
    harmonic_[axis] = sums[6] / sums[3 + axis];
  }
}

std::array<Index, 3> Medium::position(Index cell) const {
  std::array<Index, 3> at{};
  at[cut_] = cell / strides_[cut_] - 1 + slab_.first;
  at[2] = cell % strides_[cut_] / strides_[2];
  at[1 - cut_] = cell % strides_[cut_] % strides_[2];
  return at;
}

Index Medium::cell_at(const std::array<Index, 3>& position) const {
  return position[0] * strides_[0] + position[1] * strides_[1] + position[2] * strides_[2] +
         (1 - slab_.first) * strides_[cut_];
}

std::array<Medium::Face, 6> Medium::faces(Index cell, const Sides& sides) const {
  std::array<Face, 6> all{};
  if (!active(cell)) return all;
  const std::array<Index, 3> at = position(cell);
  for (int n = 0; n < 6; ++n) {
    const int axis = n / 2;
    const Index step = n % 2 == 0 ? -1 : 1;
    const double own_half = halves_[axis][cell];
    const double reach = static_cast<double>(step) * spacing_[axis];
    Index other = cell + step * strides_[axis];
    if (at[axis] + step < 0 || at[axis] + step == counts_[axis]) {
      if (sides[axis] == Side::fixed_head) all[n] = {own_half, Face::outside, reach / 2};
      if (sides[axis] != Side::periodic) continue;
      if (axis != cut_) other -= step * strides_[axis] * counts_[axis];
    }
    all[n] = {own_half * halves_[axis][other] / (own_half + halves_[axis][other]), other, reach};
  }
  return all;
}

void Medium::exchange(std::span<double> values) const {
  const Index slice = own().first;
  ranks_.pass_around(values.subspan(own().end() - slice, slice), values.first(slice), 1);
  ranks_.pass_around(values.subspan(slice, slice), values.last(slice), -1);
}

}  // namespace cyclothem
