#include "regrid/permeameter.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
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

}  // namespace

Permeameter::Permeameter(const Lattice& lattice) {
  std::array<std::vector<double>, 3> volumes;
  for (int axis = 0; axis < 3; ++axis) volumes[axis].resize(lattice.shape[axis]);
  for (Index n = 0; n < std::ssize(lattice.sites); ++n) {
    const Index row = n / lattice.shape[0];
    volumes[0][n % lattice.shape[0]] += lattice.sites[n].volume();
    volumes[1][row % lattice.shape[1]] += lattice.sites[n].volume();
    volumes[2][row / lattice.shape[1]] += lattice.sites[n].volume();
  }
  // A slice is as wide as its volume makes it, which for a full box is its true width.
  std::array<std::vector<Index>, 3> kept;
  for (int axis = 0; axis < 3; ++axis) {
    const double total = std::accumulate(volumes[axis].begin(), volumes[axis].end(), 0.0);
    for (Index slice = 0; slice < lattice.shape[axis]; ++slice) {
      if (volumes[axis][slice] == 0) continue;
      kept[axis].push_back(slice);
      widths_[axis].push_back(lattice.size[axis] * volumes[axis][slice] / total);
    }
    shape_[axis] = std::ssize(kept[axis]);
  }
  conductivities_.resize(size());
  for (Index n = 0; n < size(); ++n) {
    const Index row = n / shape_[0];
    const Integrals& site =
        lattice.sites[lattice.at(kept[0][n % shape_[0]], kept[1][row % shape_[1]], kept[2][row / shape_[1]])];
    for (int axis = 0; axis < 3 && site.volume() > 0; ++axis)
      conductivities_[n][axis] = std::sqrt(double{site.arithmetic_mean(axis)} * site.harmonic_mean(axis));
  }
  continue_into_empty_sites();
}

void Permeameter::continue_into_empty_sites() {
  std::vector<Index> reached;
  for (Index n = 0; n < size(); ++n) {
    if (conductivities_[n][0] > 0) reached.push_back(n);
  }
  for (Index next = 0; next < std::ssize(reached) && std::ssize(reached) < size(); ++next) {
    const Index n = reached[next];
    const Index u = n % shape_[0];
    const Index v = n / shape_[0] % shape_[1];
    for (const Index other : {u > 0 ? n - 1 : n, u + 1 < shape_[0] ? n + 1 : n, v > 0 ? n - shape_[0] : n,
                              v + 1 < shape_[1] ? n + shape_[0] : n}) {
      if (conductivities_[other][0] > 0) continue;
      conductivities_[other] = conductivities_[n];
      reached.push_back(other);
    }
  }
}

double Permeameter::conductivity(int axis) const {
  Network network(shape_);
  Point lengths{};
  for (int a = 0; a < 3; ++a) lengths[a] = std::accumulate(widths_[a].begin(), widths_[a].end(), 0.0);
  const double volume = lengths[0] * lengths[1] * lengths[2];
  double resistivity = 0;
  for (Index n = 0; n < size(); ++n) {
    const std::array<Index, 3> at = {n % shape_[0], n / shape_[0] % shape_[1], n / network.strides[2]};
    const double own_volume = widths_[0][at[0]] * widths_[1][at[1]] * widths_[2][at[2]];
    resistivity += own_volume / volume / conductivities_[n][axis];
    for (int a = 0; a < 3; ++a) {
      const double area = own_volume / widths_[a][at[a]];
      const double half = widths_[a][at[a]] / (2 * conductivities_[n][a]);
      const bool last = at[a] + 1 == shape_[a];
      if (a == axis && at[a] == 0) network.inlet[network.first + n] = area / half;
      if (a == axis && last) network.outlet[network.first + n] = area / half;
      if (last) continue;
      const double other_half = widths_[a][at[a] + 1] / (2 * conductivities_[n + network.strides[a]][a]);
      network.onward[a][network.first + n] = area / (half + other_half);
    }
  }
  const double area_over_length = volume / square(lengths[axis]);
  return flow_through(network, area_over_length / resistivity) / area_over_length;
}

}  // namespace cyclothem
