#include "regrid/cardwell_parsons.hpp"

#include <algorithm>
#include <limits>
#include <span>

namespace cyclothem {
namespace {

/// Σ V² / ∫f, which is Σ V · (harmonic mean of k) for f = 1/k, and Σ V / (arithmetic mean of k) for f = k.
double sum_of_inverse_means(std::span<const Integrals> parts, int f) {
  float sum = 0;
  for (const Integrals& part : parts)
    sum += part.volume() * (part.volume() / std::max(part.of[f], std::numeric_limits<float>::min()));
  return sum;
}

}  // namespace

CardwellParsons::Bounds CardwellParsons::bounds(const Lattice& lattice) {
  const auto [nu, nv, nw] = lattice.shape;
  sums_.assign(nv * nw + nu * nw + nu * nv + nu + nv + nw, {});
  std::span<Integrals> rest = sums_;
  const auto take = [&](Index count) {
    const std::span<Integrals> taken = rest.first(count);
    rest = rest.subspan(count);
    return taken;
  };
  const std::array tubes = {take(nv * nw), take(nu * nw), take(nu * nv)};
  const std::array slices = {take(nu), take(nv), take(nw)};
  Bounds result;
  const Integrals* site = lattice.sites.data();
  for (Index v = 0; v < nv; ++v) {
    for (Index u = 0; u < nu; ++u) {
      Integrals upright;
      for (Index w = 0; w < nw; ++w, ++site) {
        tubes[0][v * nw + w].add(*site);
        tubes[1][u * nw + w].add(*site);
        upright.add(*site);
      }
      tubes[2][v * nu + u] = upright;
      slices[0][u].add(upright);
      slices[1][v].add(upright);
    }
    for (Index w = 0; w < nw; ++w) slices[2][w].add(tubes[0][v * nw + w]);
    result.whole.add(slices[1][v]);
  }
  for (int axis = 0; axis < 3; ++axis) {
    result.lower[axis] = sum_of_inverse_means(tubes[axis], Integrals::reciprocal + axis) / result.whole.volume();
    result.upper[axis] = result.whole.volume() / sum_of_inverse_means(slices[axis], axis);
  }
  return result;
}

}  // namespace cyclothem
