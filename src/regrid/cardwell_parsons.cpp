#include "regrid/cardwell_parsons.hpp"

#include <limits>

namespace cyclothem {
namespace {

/// V² / ∫f, or 0 where there is no volume. For f = 1/k that is V times the harmonic mean of k, and for f = k it is V
/// over the arithmetic mean.
float over_mean(const Integrals& part, float integral) {
  return part.volume() * (part.volume() / (integral + std::numeric_limits<float>::min()));
}

Integrals sum_of_sites(const Integrals* first, Index count, Index stride) {
  Integrals sum;
  for (Index n = 0; n < count; ++n) sum.add(first[n * stride]);
  return sum;
}

}  // namespace

CardwellParsons::Bounds CardwellParsons::bounds(const Lattice& lattice) {
  const auto [nu, nv, nw] = lattice.shape;
  upright_.assign(nu * nv, {});
  Point tubes{};
  Point slices{};
  double volume = 0;
  for (Index w = 0; w < nw; ++w) {
    const Integrals* layer = &lattice.sites[lattice.at(0, 0, w)];
    Integrals slice;
    for (Index v = 0; v < nv; ++v) {
      Integrals tube;
      for (Index n = v * nu; n < (v + 1) * nu; ++n) {
        tube.add(layer[n]);
        upright_[n].add(layer[n]);
      }
      tubes[0] += over_mean(tube, tube.reciprocal[0]);
      slice.add(tube);
    }
    for (Index u = 0; u < nu; ++u) {
      const Integrals tube = sum_of_sites(layer + u, nv, nu);
      tubes[1] += over_mean(tube, tube.reciprocal[1]);
    }
    slices[2] += over_mean(slice, slice.direct[2]);
    volume += slice.volume();
  }
  for (const Integrals& tube : upright_) tubes[2] += over_mean(tube, tube.reciprocal[2]);
  for (Index u = 0; u < nu; ++u) {
    const Integrals slice = sum_of_sites(&upright_[u], nv, nu);
    slices[0] += over_mean(slice, slice.direct[0]);
  }
  for (Index v = 0; v < nv; ++v) {
    const Integrals slice = sum_of_sites(&upright_[v * nu], nu, 1);
    slices[1] += over_mean(slice, slice.direct[1]);
  }
  return {{tubes[0] / volume, tubes[1] / volume, tubes[2] / volume},
          {volume / slices[0], volume / slices[1], volume / slices[2]}};
}

}  // namespace cyclothem
