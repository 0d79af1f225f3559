#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "field/truncated/piecewise_likelihood.hpp"
#include "field/truncated/voronoi_map.hpp"

namespace cyclothem {

/// Values keep this far from an edge between facies, so that single precision cannot put one across it.
constexpr double edge_margin = 1e-4;

/// Two values that must lie in some facies of a Voronoi map.
struct MapCell {
  std::array<Index, 2> values{};
  const VoronoiMap* map = nullptr;
  FaciesSet facies;
  LatentPair start{};  ///< A likely place in those facies.

  /// Whether a place lies in them, clear of their edges by more than the margin at which trajectories turn.
  [[nodiscard]] bool holds(const LatentPair& place) const;
};

/// The support of a truncated Gaussian vector: bounds on each value, and regions of a map for some pairs.
struct LinearConstraints {
  std::vector<Bounds> bounds;
  std::vector<MapCell> cells;  ///< In the order of their first values.
};

/// The values of a cell that soft logs weigh. Their constraints change as the chain goes.
struct SoftCell {
  std::vector<Index> values;  ///< Ascending.
  const PiecewiseLikelihood* likelihood = nullptr;
  Index map_cell = -1;  ///< Its place among the constraints' cells, if the likelihood has a map.

  /// Takes its own values from among all.
  void gather(std::span<const double> all, std::vector<double>& own) const {
    own.resize(values.size());
    for (std::size_t n = 0; n < values.size(); ++n) own[n] = all[values[n]];
  }
};

/// tan(t / 2) for the first t at which x·cos t + v·sin t rises through `bound`, or infinity. It is the smaller positive
/// root of a quadratic, in the form that stays exact for a value that sits on its bound.
inline double half_tangent_to(double bound, double x, double v) {
  if (bound == infinity) return infinity;
  const double gap = std::max(bound - x, 0.0);
  const double discriminant = v * v - (bound + x) * gap;
  if (discriminant < 0) return infinity;
  if (v > 0) return gap / (v + std::sqrt(discriminant));
  return bound + x < 0 ? (v - std::sqrt(discriminant)) / (bound + x) : infinity;
}

/// Finds where a trajectory a · cos t + b · sin t next meets a constraint.
class HitFinder {
 public:
  /// The constraint is Σ normal · value = offset. A bound has one value; its second weight is 0.
  struct Hit {
    double half_tangent = infinity;  ///< tan(time from now / 2)
    std::array<Index, 2> values{-1, -1};
    LatentPair normal{};
    double offset = 0;
    Index cell = -1;  ///< With `node`, for an edge within one facies, which the trajectory passes through.
    int node = 0;

    [[nodiscard]] bool found() const { return values[0] >= 0; }
  };

  /// For a trajectory that starts at these values.
  HitFinder(const LinearConstraints& constraints, std::span<const double> values);

  /// The size that a and b must have, with zeros past the values.
  [[nodiscard]] std::size_t padded_size() const { return safe_lower_.size(); }
  [[nodiscard]] double longest_window() const { return longest_window_; }

  /// The first hit after `time`, if there is one within `window`.
  Hit next(std::span<const double> a, std::span<const double> b, double time, double window);

  void pass_through(const Hit& hit) { tracks_[hit.cell] = {hit.node}; }

 private:
  /// A pair's node, and a disc that is known to lie within that node's cell.
  struct Track {
    int node = 0;
    LatentPair centre{};
    double radius_squared = -1;
  };

  /// The cosine and sine of a time.
  using Phase = std::array<double, 2>;

  void search_bounds(std::span<const double> a, std::span<const double> b, Phase now, Phase end, Hit& hit) const;
  void search_cell(Index cell, const LatentPair& place, const LatentPair& velocity, Hit& hit);

  const LinearConstraints& constraints_;
  double longest_window_;
  std::vector<double> safe_lower_;  ///< A value between these at a window's end has met no bound within it.
  std::vector<double> safe_upper_;
  std::vector<Track> tracks_;
};

}  // namespace cyclothem
