#include "models/plurigaussian/power_diagram.hpp"

#include <algorithm>
#include <cmath>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// Masses are summed as seen from here. The origin itself lies on an edge of any symmetric map.
constexpr LatentPair viewpoint = {0.8e-7, 0.37e-7};

/// The Gaussian integrals along an edge and behind it.
struct EdgeMeasure {
  double density = 0;  ///< Integrated along it.
  /// The mass that it hides from the viewpoint, negative if that lies outside it. A cell's mass is 1 if it holds the
  /// viewpoint, less its edges' shadows.
  double shadow = 0;
};

// In coordinates u across the edge and v along it that are independent and standard, the edge is u = h, a < v < b. Its
// shadow is u > h, a / h < v / u < b / h: a difference of two bivariate normal probabilities.
EdgeMeasure measure_edge(const VoronoiMap::Edge& edge, double correlation) {
  const auto [x, y] = edge.normal;
  const double across = std::sqrt(1 + 2 * correlation * x * y);
  const double h = (edge.offset - dot(edge.normal, viewpoint)) / across;
  const double middle = h * correlation * (x * x - y * y) / across + dot({-y, x}, viewpoint);
  const double along = std::sqrt(1 - square(correlation)) / across;
  const Bounds ends{(edge.along.lower - middle) / along, (edge.along.upper - middle) / along};
  const auto shadow_to = [&](double end) {
    if (std::isinf(end)) return end > 0 ? normal_cdf(-std::abs(h)) : 0;
    return bivariate_normal_cdf(-std::abs(h), 0, end / std::hypot(end, h));
  };
  return {normal_density(h) / across * normal_mass(ends.lower, ends.upper),
          std::copysign(shadow_to(ends.upper) - shadow_to(ends.lower), h)};
}

/// What some weights leave of the proportions, and the derivatives of the facies' masses by the weights.
struct WeightsMisfit {
  WeightsMisfit(const VoronoiMap& map, double correlation, std::span<const double> proportions)
      : lacking(proportions.begin(), proportions.end()), slopes(std::ssize(proportions), std::ssize(proportions)) {
    const std::vector<VoronoiNode>& nodes = map.nodes();
    lacking[map.facies_at(viewpoint)] -= 1;
    for (int node = 0; node < std::ssize(nodes); ++node) {
      for (const VoronoiMap::Edge& edge : map.edges(node)) {
        const auto& [here, own] = nodes[node];
        const auto& [there, other] = nodes[edge.neighbour];
        if (own >= other) continue;
        const auto [density, shadow] = measure_edge(edge, correlation);
        lacking[own] += shadow;
        lacking[other] -= shadow;
        const double slope = density / std::hypot(there[0] - here[0], there[1] - here[1]);
        slopes(own, own) += slope;
        slopes(other, other) += slope;
        slopes(own, other) -= slope;
      }
    }
    for (std::size_t n = 0; n < lacking.size(); ++n) {
      squares += square(lacking[n]);
      if (proportions[n] > 0) close &= std::abs(lacking[n]) < std::min(1e-5, 0.02 * proportions[n]);
    }
  }

  std::vector<double> lacking;
  Matrix<double> slopes;  ///< The upper triangle.
  double squares = 0;
  bool close = true;
};

}  // namespace

// The masses are the gradient of a convex function of the weights, so Newton's method finds them if its steps are
// damped (Kitagawa, Mérigot and Thibert, 2019). The ridge fixes the common shift, and lets a facies without a cell
// grow.
std::vector<double> solve_map_weights(const std::vector<VoronoiNode>& nodes, double correlation,
                                      std::span<const double> proportions, std::span<const double> nearby) {
  std::vector<double> wanted(proportions.begin(), proportions.end());
  std::vector<double> weights(wanted.size(), -infinity);
  double total = 0;
  for (int n = 0; n < std::ssize(wanted); ++n) {
    if (wanted[n] < 1e-6 || std::ranges::count(nodes, n, &VoronoiNode::facies) == 0) wanted[n] = 0;
    if (wanted[n] > 0) weights[n] = !nearby.empty() && std::isfinite(nearby[n]) ? nearby[n] : 0;
    total += wanted[n];
  }
  if (total == 0) return std::vector<double>(wanted.size());
  for (double& share : wanted) share /= total;

  WeightsMisfit misfit(VoronoiMap(nodes, weights), correlation, wanted);
  double reach = 1;
  for (int attempt = 0; attempt < 300 && !misfit.close; ++attempt) {
    Matrix<double> slopes = misfit.slopes;
    for (Index n = 0; n < slopes.rows(); ++n) slopes(n, n) += std::sqrt(misfit.squares) / reach / 10 + 1e-12;
    std::vector<double> trial = misfit.lacking;
    Cholesky(std::move(slopes)).solve({trial.data(), 1, std::ssize(trial)});
    std::ranges::transform(trial, weights, trial.begin(), std::plus());
    WeightsMisfit after(VoronoiMap(nodes, trial), correlation, wanted);
    if (after.squares > misfit.squares * (1 + 1e-9)) {
      reach /= 4;
      continue;
    }
    weights = std::move(trial);
    misfit = std::move(after);
    reach = std::min(2 * reach, 1e3);
  }
  for (double& weight : weights) weight = static_cast<float>(weight);
  return weights;
}

// By the divergence theorem, a cell's first moment is −Σ times the sum of its edges' normals and densities.
std::vector<LatentPair> likeliest_places(const VoronoiMap& map, double correlation, std::size_t facies) {
  std::vector<LatentPair> places(facies);
  std::vector<double> greatest(facies);
  for (int node = 0; node < std::ssize(map.nodes()); ++node) {
    double mass = map.nearest(viewpoint) == node ? 1 : 0;
    LatentPair outward{};
    for (const VoronoiMap::Edge& edge : map.edges(node)) {
      const auto [density, shadow] = measure_edge(edge, correlation);
      mass -= shadow;
      outward = {outward[0] + density * edge.normal[0], outward[1] + density * edge.normal[1]};
    }
    const int own = map.nodes()[node].facies;
    if (mass <= greatest[own]) continue;
    greatest[own] = mass;
    places[own] = {-dot(outward, {1, correlation}) / mass, -dot(outward, {correlation, 1}) / mass};
  }
  return places;
}

}  // namespace cyclothem
