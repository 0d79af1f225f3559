#include "models/hierarchy/surface_likelihood.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "core/special.hpp"
#include "models/hierarchy/logged_top.hpp"

namespace cyclothem {
namespace {

// A well that stops above the top tells little, and so must not crowd out the contacts.
constexpr std::size_t nearest_contacts = 9;
constexpr std::size_t nearest_limits = 5;
constexpr std::size_t most_given = nearest_contacts + nearest_limits;
/// About what a column and its neighbours count for where wells are evenly spread.
constexpr double usual_crowd = 1.5;

struct NormalLaw {
  double mean = 0;
  double variance = 1;
};

/// Scattered over the site, so that the first ones are far apart and tell of the long scales.
std::vector<std::size_t> order_of_columns(std::span<const BoundedValue> columns) {
  constexpr std::size_t most_columns = 600;  // More would hardly change a fit.
  constexpr double golden = 0.6180339887498949;
  std::vector<std::size_t> order(columns.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [](std::size_t n) { return std::fmod(static_cast<double>(n) * golden, 1); });
  order.resize(std::min(order.size(), most_columns));
  std::stable_partition(order.begin(), order.end(), [&](std::size_t n) { return is_contact(columns[n].bounds); });
  return order;
}

/// Simple kriging of the last column from the others' measurements, by the rows of a Cholesky factor. At this size
/// LAPACK's calls would cost more than their work.
NormalLaw krige_last(std::span<const std::size_t> columns, std::span<const std::size_t> pairs,
                     std::span<const double> correlations, std::span<const NormalLaw> measured) {
  std::array<std::array<double, most_given + 1>, most_given + 1> lower;  // NOLINT(*-member-init): written before read.
  std::array<double, most_given> whitened{};
  auto pair = pairs.begin();
  for (std::size_t a = 0;; ++a) {
    NormalLaw law;
    for (std::size_t b = 0; b < a; ++b) {
      const double shared = std::inner_product(lower[a].begin(), lower[a].begin() + b, lower[b].begin(), 0.0);
      lower[a][b] = (correlations[*pair++] - shared) / lower[b][b];
      law.mean += lower[a][b] * whitened[b];
      law.variance -= square(lower[a][b]);
    }
    law.variance = std::max(law.variance, 1e-9);
    if (a + 1 == columns.size()) return law;
    lower[a][a] = std::sqrt(law.variance + measured[columns[a]].variance);
    whitened[a] = (measured[columns[a]].mean - law.mean) / lower[a][a];
  }
}

}  // namespace

SurfaceLikelihood::SurfaceLikelihood(std::span<const BoundedValue> columns, const Grid& grid, double spacing) {
  const auto distance = [&](std::size_t a, std::size_t b) {
    return grid.distance(columns[a].column, columns[b].column);
  };
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> places;
  std::vector<std::size_t> contacts;
  std::vector<std::size_t> limits;
  for (const std::size_t own : order_of_columns(columns)) {
    Step& step = steps_.emplace_back();
    const auto take_nearest = [&](std::span<const std::size_t> earlier, std::size_t most) {
      std::vector<std::size_t> near(std::min(most, earlier.size()));
      const auto key = [&](std::size_t other) { return std::pair(distance(own, other), other); };
      std::ranges::partial_sort_copy(earlier, near, {}, key, key);
      step.columns.insert(step.columns.end(), near.begin(), near.end());
    };
    take_nearest(contacts, nearest_contacts);
    take_nearest(limits, nearest_limits);
    step.columns.push_back(own);
    double crowd = 0;
    for (std::size_t other = 0; other < columns.size(); ++other)
      crowd += std::exp(-square(distance(own, other) / spacing));
    step.weight = std::min(1.0, usual_crowd / crowd);
    (is_contact(columns[own].bounds) ? contacts : limits).push_back(own);
    for (std::size_t a = 0; a < step.columns.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        const auto [place, added] = places.emplace(std::minmax(step.columns[a], step.columns[b]), distances_.size());
        if (added) distances_.push_back(distance(step.columns[a], step.columns[b]));
        step.pairs.push_back(place->second);
      }
    }
  }
}

double SurfaceLikelihood::operator()(std::span<const Bounds> standard, const Covariance& covariance) const {
  constexpr double stray_share = 1e-4;  // Of columns that are unrelated to their neighbours, as down a shaft.
  const double variance = covariance_at(covariance, {});
  std::vector<double> correlations(distances_.size());
  for (const Structure& one : covariance) {
    for (std::size_t n = 0; n < distances_.size(); ++n)
      correlations[n] += one.variance / variance * one.lateral(distances_[n] / one.scale[0]);
  }
  std::vector<NormalLaw> measured(standard.size());
  double sum = 0;
  for (const Step& step : steps_) {
    const NormalLaw law = krige_last(step.columns, step.pairs, correlations, measured);
    const Bounds& bounds = standard[step.columns.back()];
    const double deviation = std::sqrt(law.variance);
    const TruncatedNormal within((bounds.lower - law.mean) / deviation, (bounds.upper - law.mean) / deviation);
    sum += step.weight * std::log(within.mass + stray_share * normal_mass(bounds.lower, bounds.upper) + 1e-100);
    const double narrowing = std::clamp(within.narrowing, 1e-9, 1.0);
    measured[step.columns.back()] = {law.mean + deviation * within.mean / narrowing,
                                     law.variance * (1 / narrowing - 1)};
  }
  return sum;
}

}  // namespace cyclothem
