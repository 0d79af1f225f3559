#include "field/truncated/island_jumps.hpp"

#include <algorithm>
#include <cmath>

namespace cyclothem {
namespace {

/// One pivot of the propagative scan.
class Pivot {
 public:
  Pivot(const GaussianPrior& prior, const LinearConstraints& constraints, double nugget)
      : prior_(prior), constraints_(constraints), nugget_(nugget) {}

  void move_to(const MapCell& cell) {
    pair_ = cell.values;
    for (int n = 0; n < 4; ++n) covariance_[n / 2][n % 2] = covariance(pair_[n / 2], pair_[n % 2]);
    const auto first_value = [](const MapCell& one) { return one.values[0]; };
    position_ = std::ranges::lower_bound(constraints_.cells, pair_[0], {}, first_value) - constraints_.cells.begin();
  }

  [[nodiscard]] LatentPair draw(double first, double second) const {
    const double along = covariance_[0][1] / covariance_[0][0];
    const double own = std::sqrt(covariance_[0][0]) * first;
    return {own, along * own + std::sqrt(covariance_[1][1] - along * covariance_[0][1]) * second};
  }

  /// The multiples of the pair's two covariance columns that take it to a place.
  [[nodiscard]] LatentPair weights_to(const LatentPair& place, std::span<const double> values) const {
    const LatentPair change = {place[0] - values[pair_[0]], place[1] - values[pair_[1]]};
    const double determinant = covariance_[0][0] * covariance_[1][1] - square(covariance_[0][1]);
    return {dot({covariance_[1][1], -covariance_[0][1]}, change) / determinant,
            dot({-covariance_[0][1], covariance_[0][0]}, change) / determinant};
  }

  /// Looks outward from the pivot, since nearly all moves fail beside it.
  [[nodiscard]] bool allows(const LatentPair& weights, std::span<const double> values) const {
    const auto moved = [&](Index i) {
      return values[i] + dot(weights, {covariance(pair_[0], i), covariance(pair_[1], i)});
    };
    const Index count = std::ssize(constraints_.cells);
    for (Index n = 0; n < count; ++n) {
      const MapCell& cell = constraints_.cells[(position_ + count + (n % 2 == 0 ? n / 2 : -(n + 1) / 2)) % count];
      if (!cell.holds({moved(cell.values[0]), moved(cell.values[1])})) return false;
    }
    for (Index i = 0; i < std::ssize(values); ++i) {
      const Bounds& bounds = constraints_.bounds[i];
      if (!bounds.free() && (moved(i) <= bounds.lower || moved(i) > bounds.upper)) return false;
    }
    return true;
  }

 private:
  [[nodiscard]] double covariance(Index a, Index b) const { return prior_.covariance(a, b) + (a == b ? nugget_ : 0); }

  const GaussianPrior& prior_;
  const LinearConstraints& constraints_;
  double nugget_;
  std::array<Index, 2> pair_{};
  std::array<LatentPair, 2> covariance_{};
  Index position_ = 0;
};

}  // namespace

void gibbs_scan(std::span<const MapCell> cells, double nugget, const RandomStream& stream, GaussianState& state) {
  constexpr std::size_t tries = 16;  // If all fail the cell stays, which also leaves the law unchanged.
  if (cells.empty()) return;
  std::vector<float> noise(2 * tries * cells.size());
  stream.normals(noise);
  for (std::size_t n = 0; n < cells.size(); ++n) {
    const auto [i, j] = cells[n].values;
    const LatentPair smooth = {state.values[i] - state.nugget[i], state.values[j] - state.nugget[j]};
    for (std::size_t at = 2 * tries * n; at < 2 * tries * (n + 1); at += 2) {
      const LatentPair place = {smooth[0] + std::sqrt(nugget) * noise[at],
                                smooth[1] + std::sqrt(nugget) * noise[at + 1]};
      if (!cells[n].holds(place)) continue;
      state.values[i] = place[0];
      state.values[j] = place[1];
      state.nugget[i] = place[0] - smooth[0];
      state.nugget[j] = place[1] - smooth[1];
      break;
    }
  }
}

void gibbs_scan(std::span<const SoftCell> cells, double nugget, const RandomStream& stream, GaussianState& state) {
  constexpr std::size_t tries = 8;  // Each is a step of Metropolis and Hastings.
  std::vector<double> own;
  std::vector<float> noise;
  for (std::size_t n = 0; n < cells.size(); ++n) {
    const std::vector<Index>& values = cells[n].values;
    cells[n].gather(state.values, own);
    double weight = cells[n].likelihood->weight_at(own);
    noise.resize(tries * values.size());
    stream.child(n).normals(noise);
    for (std::size_t attempt = 0; attempt < tries; ++attempt) {
      for (std::size_t v = 0; v < values.size(); ++v)
        own[v] =
            state.values[values[v]] - state.nugget[values[v]] + std::sqrt(nugget) * noise[attempt * own.size() + v];
      const double proposed = cells[n].likelihood->weight_at(own);
      if (proposed == 0 || (proposed < weight && proposed < weight * stream.uniform(n * tries + attempt))) continue;
      weight = proposed;
      for (std::size_t v = 0; v < values.size(); ++v) {
        state.nugget[values[v]] += own[v] - state.values[values[v]];
        state.values[values[v]] = own[v];
      }
    }
  }
}

void propagative_scan(const GaussianPrior& prior, const LinearConstraints& constraints, std::span<const MapCell> pivots,
                      double nugget, const RandomStream& stream, GaussianState& state) {
  if (pivots.empty()) return;
  // About 256 proposals a scan, so that short logs, on which jumps matter most, get more for each cell.
  std::vector<float> noise(2 * std::clamp<std::size_t>(256 / pivots.size(), 2, 32));
  std::vector<double> unused(state.values.size());
  Pivot pivot(prior, constraints, nugget);
  for (std::size_t n = 0; n < pivots.size(); ++n) {
    pivot.move_to(pivots[n]);
    stream.child(n).normals(noise);
    for (std::size_t at = 0; at < noise.size(); at += 2) {
      const LatentPair weights = pivot.weights_to(pivot.draw(noise[at], noise[at + 1]), state.values);
      if (!pivot.allows(weights, state.values)) continue;
      for (int side = 0; side < 2; ++side) {
        const Index value = pivots[n].values[side];
        prior.add_column(value, weights[side], state.values, 0, unused);
        state.values[value] += nugget * weights[side];
        state.nugget[value] += nugget * weights[side];
        state.weights[value] += weights[side];
      }
    }
  }
}

}  // namespace cyclothem
