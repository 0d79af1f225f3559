#include "regrid/cardwell_parsons.hpp"

#include <algorithm>
#include <limits>
#include <span>
#include <utility>

namespace cyclothem {
namespace {

/// V² / ∫f, or 0 where there is no volume. For f = 1/k that is V times the harmonic mean of k, and for f = k it is V
/// over the arithmetic mean.
float over_mean(float volume, float integral) {
  return volume * (volume / (integral + std::numeric_limits<float>::min()));
}

}  // namespace

float CardwellParsons::add_layer(const Footprint& footprint, int axis, const Integrals* parts) {
  Float4* const stacks = stacks_.data();
  Float4* const strips = strips_.data();
  for (std::size_t n = 0; n < footprint.stacks.size(); ++n)
    stacks[n] = Float4{parts[n].direct[axis], parts[n].reciprocal[1 - axis], parts[n].volume(), 0};
  for (const Footprint::Patch& patch : footprint.in_strips[axis])
    strips[patch.place] += patch.share * stacks[patch.stack];
  float tubes = 0;
  Float4* strip = strips;
  for (Float4& slice : slices_[axis]) {
    const Float4 tube = std::exchange(*strip++, Float4{});
    slice += tube;
    tubes += over_mean(tube[2], tube[1]);
  }
  return tubes;
}

CardwellParsons::Bounds CardwellParsons::bounds(const Overlap& overlap, Index cell, const Integrals* parts) {
  const std::span<const Overlap::Slab> slabs = overlap.slabs(cell);
  const Footprint& lowest = overlap.footprint(slabs.front());
  for (int axis = 0; axis < 2; ++axis) slices_[axis].assign(lowest.strips[axis], Float4{});
  strips_.resize(std::max({strips_.size(), slices_[0].size(), slices_[1].size()}));
  upright_.assign(lowest.tubes, Float4{});
  Point tubes{};
  Point slices{};
  double volume = 0;
  for (const Overlap::Slab& slab : slabs) {
    const Footprint& footprint = overlap.footprint(slab);
    stacks_.resize(std::max(stacks_.size(), footprint.stacks.size()));
    for (int layer = 0; layer < slab.layers; ++layer) {
      tubes[1] += add_layer(footprint, 0, parts);
      tubes[0] += add_layer(footprint, 1, parts);
      Integrals slice;
      for (const Footprint::Stack& stack : footprint.stacks) {
        upright_[stack.tube] += parts->reciprocal;
        slice.add(*parts++);
      }
      slices[2] += over_mean(slice.volume(), slice.direct[2]);
      volume += slice.volume();
    }
  }
  for (const Float4& tube : upright_) tubes[2] += over_mean(tube[3], tube[2]);
  for (int axis = 0; axis < 2; ++axis) {
    for (const Float4& slice : slices_[axis]) slices[axis] += over_mean(slice[2], slice[0]);
  }
  return {{tubes[0] / volume, tubes[1] / volume, tubes[2] / volume},
          {volume / slices[0], volume / slices[1], volume / slices[2]}};
}

}  // namespace cyclothem
