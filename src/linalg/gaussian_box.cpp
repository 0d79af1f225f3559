#include "linalg/gaussian_box.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// Stands in for a conditional standard deviation of zero. Its square is a hundred roundings of a unit variance.
constexpr double least_deviation = 1e-7;

/// Probabilities and correlations below this change no digit that the integrals get right.
constexpr double negligible = 1e-12;

double deviation_of(double variance) { return std::sqrt(std::max(variance, square(least_deviation))); }

Bounds standardized(const Bounds& bounds, double mean, double deviation) {
  return {(bounds.lower - mean) / deviation, (bounds.upper - mean) / deviation};
}

double rectangle_probability(const Bounds& a, const Bounds& b, double correlation) {
  // Mirrored so that an open end is the lower one, whose terms vanish.
  if (a.upper == infinity && !a.free()) return rectangle_probability({-infinity, -a.lower}, b, -correlation);
  if (b.upper == infinity && !b.free()) return rectangle_probability(a, {-infinity, -b.lower}, -correlation);
  const auto below = [&](double x, double y) { return bivariate_normal_cdf(x, y, correlation); };
  return std::max(
      0.0, below(a.upper, b.upper) - below(a.lower, b.upper) - below(a.upper, b.lower) + below(a.lower, b.lower));
}

/// Integrates over the coordinate least tied to the others, in panels narrow enough for the sharpest tie.
double three_way_probability(const Matrix<double>& correlation, std::span<const Bounds> box) {
  const auto tie = [&](Index i) {
    return std::max(std::abs(correlation(i, (i + 1) % 3)), std::abs(correlation(i, (i + 2) % 3)));
  };
  const Index outer = std::min({Index{0}, Index{1}, Index{2}}, [&](Index a, Index b) { return tie(a) < tie(b); });
  const Index a = (outer + 1) % 3;
  const Index b = (outer + 2) % 3;
  const double on_a = correlation(outer, a);
  const double on_b = correlation(outer, b);
  const double spread_a = deviation_of(1 - on_a * on_a);
  const double spread_b = deviation_of(1 - on_b * on_b);
  const double inner = std::clamp((correlation(a, b) - on_a * on_b) / (spread_a * spread_b), -1.0, 1.0);

  static const std::vector<QuadratureNode> rule = gauss_legendre(10);
  // The normal law has 1e-9 beyond six deviations. A box wholly out there is followed for two.
  const double from = std::max(box[outer].lower, std::min(-6.0, box[outer].upper - 2));
  const double to = std::min(box[outer].upper, std::max(6.0, box[outer].lower + 2));
  const double sharpest = std::min({spread_a, spread_b, 2 * deviation_of(1 - inner * inner)});
  const int panels = static_cast<int>(std::ceil((to - from) / std::max(4 * sharpest, 0.05)));
  const double width = (to - from) / panels;
  double sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& [at, weight] : rule) {
      const double x = from + (panel + at) * width;
      sum += weight * normal_density(x) *
             rectangle_probability(standardized(box[a], on_a * x, spread_a), standardized(box[b], on_b * x, spread_b),
                                   inner);
    }
  }
  return sum * width;
}

/// A Cholesky factor whose rows are ordered with the tightest bounds first, which steadies the integrand (Gibson,
/// Glasbey and Elston, 1994).
struct OrderedFactor {
  Matrix<double> factor;
  std::vector<Bounds> box;
};

OrderedFactor order_by_tightness(const Matrix<double>& correlation, std::span<const Bounds> box) {
  const Index n = correlation.rows();
  PivotedCholesky<double> cholesky(n, 1);
  OrderedFactor result{Matrix<double>(n, n), {}};
  std::vector<double> mean(n, 0.0);  // Of each coordinate, with those before it at their expected values.
  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  const auto deviation = [&](Index i) { return deviation_of(cholesky.remainders()[i]); };
  const auto limits = [&](Index i) { return standardized(box[i], mean[i], deviation(i)); };
  const auto mass = [&](Index i) { return normal_mass(limits(i).lower, limits(i).upper); };

  std::vector<Index> step_of_column;
  for (Index step = 0; step < n; ++step) {
    const auto rest = order.begin() + step;
    std::iter_swap(rest, std::min_element(rest, order.end(), [&](Index a, Index b) { return mass(a) < mass(b); }));
    const Index pivot = *rest;
    result.box.push_back(box[pivot]);
    for (Index k = 0; k < cholesky.rank(); ++k) result.factor(step, step_of_column[k]) = cholesky.columns()(k, pivot);
    result.factor(step, step) = deviation(pivot);
    if (deviation(pivot) <= least_deviation) continue;  // The others fix it.

    const Bounds own = limits(pivot);
    constexpr double underflow = 1e-200;  // Past this the ratio loses its digits, and the mean is at the nearer bound.
    const double expected = mass(pivot) > underflow
                                ? (normal_density(own.lower) - normal_density(own.upper)) / mass(pivot)
                                : std::clamp(0.0, own.lower, own.upper);
    cholesky.eliminate(pivot, correlation.row(pivot));
    step_of_column.push_back(step);
    for (Index i = 0; i < n; ++i) mean[i] += cholesky.columns()(cholesky.rank() - 1, i) * expected;
  }
  return result;
}

double lattice_probability(const Matrix<double>& correlation, std::span<const Bounds> unordered) {
  // A Korobov lattice, folded by the tent map so that the integrand is periodic.
  constexpr Index points = 4093;
  constexpr Index generator = 1802;
  const auto [factor, box] = order_by_tightness(correlation, unordered);
  const Index n = factor.rows();
  std::vector<double> drawn(n);
  double sum = 0;
  for (Index point = 0; point < points; ++point) {
    double weight = 1;
    Index position = point;
    for (Index i = 0; i < n && weight > negligible; ++i, position = position * generator % points) {
      const double mean = std::inner_product(drawn.begin(), drawn.begin() + i, factor.row(i).begin(), 0.0);
      const Bounds own = standardized(box[i], mean, factor(i, i));
      const double below = normal_cdf(own.lower);
      const double mass = normal_cdf(own.upper) - below;
      weight *= mass;
      const double uniform = std::abs(2 * (static_cast<double>(position) + 0.25) / points - 1);
      // The clamp catches a probability that rounds to 0 or 1.
      if (i + 1 < n) drawn[i] = std::clamp(normal_quantile(below + uniform * mass), -9.0, 9.0);
    }
    sum += weight > negligible ? weight : 0;
  }
  return sum / points;
}

double tied_probability(const Matrix<double>& correlation, std::span<const Bounds> box, std::span<const Index> set) {
  if (set.size() == 1) return normal_mass(box[set[0]].lower, box[set[0]].upper);
  if (set.size() == 2) return rectangle_probability(box[set[0]], box[set[1]], correlation(set[0], set[1]));
  const Index n = std::ssize(set);
  Matrix<double> part(n, n);
  std::vector<Bounds> bounds;
  for (Index i = 0; i < n; ++i) {
    bounds.push_back(box[set[i]]);
    for (Index j = 0; j < n; ++j) part(i, j) = correlation(set[i], set[j]);
  }
  return n == 3 ? three_way_probability(part, bounds) : lattice_probability(part, bounds);
}

}  // namespace

double box_probability(const Matrix<double>& correlation, std::span<const Bounds> box) {
  std::vector<Index> bounded;
  for (Index i = 0; i < std::ssize(box); ++i) {
    if (box[i].empty()) return 0;
    if (!box[i].free()) bounded.push_back(i);
  }
  double probability = 1;
  for (auto first = bounded.begin(); first != bounded.end();) {
    auto end = first + 1;
    for (auto member = first; member != end; ++member) {
      end = std::partition(end, bounded.end(), [&](Index i) { return std::abs(correlation(*member, i)) > negligible; });
    }
    probability *= tied_probability(correlation, box, {first, end});
    first = end;
  }
  return probability;
}

double box_probability_given(const Matrix<double>& correlation, std::span<const Bounds> box, Index known,
                             double value) {
  const Index n = correlation.rows();
  const auto spread = [&](Index i) { return deviation_of(1 - square(correlation(known, i))); };
  Matrix<double> partial(n, n);
  std::vector<Bounds> rest(n);
  for (Index i = 0; i < n; ++i) {
    if (i == known || box[i].free()) continue;
    rest[i] = standardized(box[i], correlation(known, i) * value, spread(i));
    for (Index j = 0; j < n; ++j) {
      const double covariance = correlation(i, j) - correlation(known, i) * correlation(known, j);
      partial(i, j) = i == j ? 1 : std::clamp(covariance / (spread(i) * spread(j)), -1.0, 1.0);
    }
  }
  return box_probability(partial, rest);
}

}  // namespace cyclothem
