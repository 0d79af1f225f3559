#include "regrid/permeameter.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>

namespace cyclothem {
namespace {

/// The solve ends when the residual's natural norm, squared, is this share of a lower bound on the energy. The error of
/// the energy can be larger by the preconditioned condition number, which grows with the contrast.
constexpr double permeameter_tolerance = 1e-12;

/// Conductances between the sites of a box, and to the heads 1 and 0 at its ends. The arrays have a margin of zeros at
/// either end, so that no loop needs to test for the box's faces.
class Network {
 public:
  explicit Network(const std::array<Index, 3>& shape)
      : strides{1, shape[0], shape[0] * shape[1]},
        first(strides[2]),
        end(first + strides[2] * shape[2]),
        inlet(zeros()),
        outlet(zeros()),
        onward{zeros(), zeros(), zeros()} {}

  [[nodiscard]] std::vector<double> zeros() const { return std::vector<double>(end + first); }

  /// The net flow out of each site, if both ends had a head of 0. Differences come first, to keep the digits.
  void outflow(const std::vector<double>& heads, std::vector<double>& flows) const {
    for (Index n = first; n < end; ++n) {
      double flow = (inlet[n] + outlet[n]) * heads[n];
      for (int axis = 0; axis < 3; ++axis) {
        const Index step = strides[axis];
        flow += onward[axis][n] * (heads[n] - heads[n + step]) + onward[axis][n - step] * (heads[n] - heads[n - step]);
      }
      flows[n] = flow;
    }
  }

  /// Σ conductance · fall², which is least for the true heads, and is then the flow.
  [[nodiscard]] double energy(const std::vector<double>& heads) const {
    double sum = 0;
    for (Index n = first; n < end; ++n) {
      sum += inlet[n] * square(1 - heads[n]) + outlet[n] * square(heads[n]);
      for (int axis = 0; axis < 3; ++axis) sum += onward[axis][n] * square(heads[n] - heads[n + strides[axis]]);
    }
    return sum;
  }

  /// The reciprocal pivots of the factor (D + L) D⁻¹ (D + Lᵀ), which has the matrix's own L.
  [[nodiscard]] std::vector<double> inverse_pivots() const {
    std::vector<double> inverse = zeros();
    for (Index n = first; n < end; ++n) {
      double pivot = inlet[n] + outlet[n];
      for (int axis = 0; axis < 3; ++axis) {
        const double back = onward[axis][n - strides[axis]];
        pivot += onward[axis][n] + back * std::max(1 - back * inverse[n - strides[axis]], 1e-14);
      }
      inverse[n] = 1 / pivot;
    }
    return inverse;
  }

  void precondition(const std::vector<double>& inverse, const std::vector<double>& residual,
                    std::vector<double>& z) const {
    for (Index n = first; n < end; ++n) {
      double sum = residual[n];
      for (int axis = 2; axis >= 0; --axis) sum += onward[axis][n - strides[axis]] * z[n - strides[axis]];
      z[n] = sum * inverse[n];
    }
    for (Index n = end - 1; n >= first; --n) {
      double sum = 0;
      for (int axis = 2; axis >= 0; --axis) sum += onward[axis][n] * z[n + strides[axis]];
      z[n] += sum * inverse[n];
    }
  }

  std::array<Index, 3> strides;
  Index first;
  Index end;
  std::vector<double> inlet;
  std::vector<double> outlet;
  std::array<std::vector<double>, 3> onward;  ///< To the next site along each axis.
};

double flow_through(const Network& network, double least_flow) {
  const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
  };
  const std::vector<double> inverse = network.inverse_pivots();
  std::vector<double> heads = network.zeros();
  std::vector<double> residual = network.inlet;
  std::vector<double> z = heads;
  std::vector<double> direction = heads;
  std::vector<double> product = heads;
  // Exact arithmetic would need no more steps than there are sites.
  const Index most_steps = 1000 + 10 * (network.end - network.first);
  double last_norm = infinity;
  for (Index step = 0; step < most_steps; ++step) {
    network.precondition(inverse, residual, z);
    const double norm = dot(residual, z);
    if (!std::isfinite(norm)) return not_a_number;
    if (norm <= permeameter_tolerance * least_flow) return network.energy(heads);
    const double kept = norm / last_norm;
    for (Index n = network.first; n < network.end; ++n) direction[n] = z[n] + kept * direction[n];
    network.outflow(direction, product);
    const double length = norm / dot(direction, product);
    for (Index n = network.first; n < network.end; ++n) {
      heads[n] += length * direction[n];
      residual[n] -= length * product[n];
    }
    last_norm = norm;
  }
  throw std::runtime_error(fmt::format(
      "the heads in a cell did not converge in {} iterations; lessen the contrast, or upscale by bounds", most_steps));
}

/// Bruggeman's effective medium in the plane: the k with Σ V (kᵢ − k) / (kᵢ + k) = 0. It follows the phase that has
/// most of the site, where a mean of powers would let a sliver of clay seal it.
double self_consistent_mean(std::span<const Footprint::Patch> patches, const Integrals* parts, int axis) {
  double low = infinity;
  double high = 0;
  for (const Footprint::Patch& patch : patches) {
    if (parts[patch.stack].volume() == 0) continue;
    low = std::min<double>(low, parts[patch.stack].arithmetic_mean(axis));
    high = std::max<double>(high, parts[patch.stack].arithmetic_mean(axis));
  }
  while (high > 1.0001 * low && low > 0) {
    const double middle = std::sqrt(low * high);
    double balance = 0;
    for (const Footprint::Patch& patch : patches) {
      const double volume = parts[patch.stack].volume();
      const double integral = parts[patch.stack].direct[axis];
      if (volume > 0) balance += patch.share * volume * (integral - middle * volume) / (integral + middle * volume);
    }
    (balance > 0 ? low : high) = middle;
  }
  return (low + high) / 2;
}

struct LatticeSite {
  double volume = 0;
  Point conductivity{};
};

/// The first axis runs fastest.
std::vector<LatticeSite> lattice_of(const Overlap& overlap, Index cell, const Integrals* parts) {
  std::vector<LatticeSite> sites;
  for (const Overlap::Slab& slab : overlap.slabs(cell)) {
    const Footprint& footprint = overlap.footprint(slab);
    for (int layer = 0; layer < slab.layers; ++layer, parts += footprint.stacks.size()) {
      const std::size_t first_site = sites.size();
      sites.resize(first_site + std::size_t{footprint.sites[0]} * footprint.sites[1]);
      for (std::span<const Footprint::Patch> rest = footprint.in_sites; !rest.empty();) {
        LatticeSite& site = sites[first_site + rest.front().place];
        std::size_t count = 0;
        double upright = 0;
        for (; count < rest.size() && rest[count].place == rest.front().place; ++count) {
          site.volume += rest[count].share * parts[rest[count].stack].volume();
          upright += rest[count].share * parts[rest[count].stack].direct[2];
        }
        if (site.volume > 0) {
          site.conductivity = {self_consistent_mean(rest.first(count), parts, 0),
                               self_consistent_mean(rest.first(count), parts, 1), upright / site.volume};
        }
        rest = rest.subspan(count);
      }
    }
  }
  return sites;
}

}  // namespace

Permeameter::Permeameter(const Overlap& overlap, Index cell, const Integrals* parts) {
  const std::vector<LatticeSite> sites = lattice_of(overlap, cell, parts);
  const std::array<std::uint32_t, 2> plan = overlap.footprint(overlap.slabs(cell).front()).sites;
  const std::array<Index, 3> whole = {plan[0], plan[1], std::ssize(sites) / plan[0] / plan[1]};
  std::array<std::vector<double>, 3> volumes;
  for (int axis = 0; axis < 3; ++axis) volumes[axis].resize(whole[axis]);
  for (Index n = 0; n < std::ssize(sites); ++n) {
    const Index row = n / whole[0];
    volumes[0][n % whole[0]] += sites[n].volume;
    volumes[1][row % whole[1]] += sites[n].volume;
    volumes[2][row / whole[1]] += sites[n].volume;
  }
  // A slice is as wide as its volume makes it, which for a full box is its true width.
  std::array<std::vector<Index>, 3> kept;
  for (int axis = 0; axis < 3; ++axis) {
    const double total = std::accumulate(volumes[axis].begin(), volumes[axis].end(), 0.0);
    for (Index slice = 0; slice < whole[axis]; ++slice) {
      if (volumes[axis][slice] == 0) continue;
      kept[axis].push_back(slice);
      widths_[axis].push_back(overlap.size(cell)[axis] * volumes[axis][slice] / total);
    }
    shape_[axis] = std::ssize(kept[axis]);
  }
  for (const Index w : kept[2]) {
    for (const Index v : kept[1]) {
      for (const Index u : kept[0]) conductivities_.push_back(sites[(w * whole[1] + v) * whole[0] + u].conductivity);
    }
  }
}

void Permeameter::continue_along(int axis, std::vector<Point>& sites) const {
  const Index stride = axis == 0 ? 1 : shape_[0];
  const auto place = [&](Index n) { return n / stride % shape_[axis]; };
  for (Index n = 0; n < size(); ++n) {
    if (sites[n][0] == 0 && place(n) > 0) sites[n] = sites[n - stride];
  }
  for (Index n = size() - 1; n >= 0; --n) {
    if (sites[n][0] == 0 && place(n) + 1 < shape_[axis]) sites[n] = sites[n + stride];
  }
}

double Permeameter::conductivity(int axis) const {
  std::vector<Point> sites = conductivities_;
  continue_along(axis == 0 ? 1 : 0, sites);
  continue_along(axis == 0 ? 0 : 1, sites);
  Network network(shape_);
  Point lengths{};
  for (int a = 0; a < 3; ++a) lengths[a] = std::accumulate(widths_[a].begin(), widths_[a].end(), 0.0);
  const double volume = lengths[0] * lengths[1] * lengths[2];
  double resistivity = 0;
  for (Index n = 0; n < size(); ++n) {
    const std::array<Index, 3> at = {n % shape_[0], n / shape_[0] % shape_[1], n / network.strides[2]};
    const double own_volume = widths_[0][at[0]] * widths_[1][at[1]] * widths_[2][at[2]];
    resistivity += own_volume / volume / sites[n][axis];
    for (int a = 0; a < 3; ++a) {
      const double area = own_volume / widths_[a][at[a]];
      const double half = widths_[a][at[a]] / (2 * sites[n][a]);
      const bool last = at[a] + 1 == shape_[a];
      if (a == axis && at[a] == 0) network.inlet[network.first + n] = area / half;
      if (a == axis && last) network.outlet[network.first + n] = area / half;
      if (last) continue;
      const double other_half = widths_[a][at[a] + 1] / (2 * sites[n + network.strides[a]][a]);
      network.onward[a][network.first + n] = area / (half + other_half);
    }
  }
  const double area_over_length = volume / square(lengths[axis]);
  return flow_through(network, area_over_length / resistivity) / area_over_length;
}

}  // namespace cyclothem
