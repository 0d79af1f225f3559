#include "models/hierarchy/fit_top.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "core/quantile.hpp"
#include "core/special.hpp"
#include "core/text.hpp"
#include "grid/nearest_columns.hpp"
#include "inference/nelder_mead.hpp"

namespace cyclothem {
namespace {

bool is_contact(const Bounds& bounds) { return std::isfinite(bounds.upper - bounds.lower); }

double mean_of_values(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// A rough structure and a smooth one, each as its scale and its variance.
CovarianceSpec top_covariance(std::span<const double, 4> numbers) {
  const auto structure = [](CorrelationFunction shape, double length, double variance) {
    return StructureSpec{.lateral = shape, .vertical = shape, .lengths = {length, length, 1}, .variance = variance};
  };
  return {structure({CorrelationType::exponential}, numbers[0], numbers[1]),
          structure({CorrelationType::matern, 1.5}, numbers[2], numbers[3])};
}

/// The likelihood of a top as a function of free values that are 0 at a first guess.
class TopLikelihood {
 public:
  enum Free : std::size_t { shift, follow, skew, deviation, short_scale, long_scale, long_share, count };

  TopLikelihood(std::span<const BoundedValue> bounds, const Frame& frame, double first_follow)
      : bounds_(bounds.begin(), bounds.end()), grid_(frame.grid()), first_follow_(first_follow) {
    for (const BoundedValue& value : bounds) grounds_.push_back(ground_level(frame, value.column));
    mean_ground_ = mean_of_values(grounds_);
    std::vector<BoundedValue> levelled = bounds_;
    std::vector<double> contacts;
    for (std::size_t n = 0; n < levelled.size(); ++n) {
      Bounds& own = levelled[n].bounds;
      const double rise = first_follow * (grounds_[n] - mean_ground_);
      own = {own.lower - rise, own.upper - rise};
      if (is_contact(own)) contacts.push_back((own.lower + own.upper) / 2);
    }
    first_level_ = contacts.empty() ? guess_top_level(levelled) : quantile_of(contacts, 0.5);
    const double quartiles = contacts.size() < 4 ? 0 : quantile_of(contacts, 0.75) - quantile_of(contacts, 0.25);
    // A few contacts may agree by chance, so a part of their depth is added.
    first_deviation_ = grid_.spacing[2] + quartiles / 1.35 +
                       std::abs(mean_ground_ - first_level_) / static_cast<double>(2 + contacts.size());
    pair_columns();
  }

  [[nodiscard]] TopSpec top(std::span<const double> free) const {
    TopSpec spec{.erodes = true, .follow = std::clamp(first_follow_ + free[follow] / 2, 0.0, 1.0)};
    spec.mean = first_level_ + first_deviation_ * free[shift] - spec.follow * mean_ground_;
    spec.skew = 0.3 * std::exp(free[skew]) / first_deviation_;
    const double variance = square(first_deviation_ * std::exp(free[deviation]));
    const double share = normal_cdf(free[long_share]);
    const double least = std::max(grid_.spacing[0], grid_.spacing[1]);  // The grid cannot show less.
    spec.covariance = top_covariance(std::array{least + spacing_ * std::exp(free[short_scale]), (1 - share) * variance,
                                                least + 3 * spacing_ * std::exp(free[long_scale]), share * variance});
    return spec;
  }

  [[nodiscard]] double unit_of_shift() const { return first_deviation_; }

  /// Minus the log of the likelihood times a normal prior.
  double operator()(std::span<const double> free) const {
    constexpr double stray_share = 1e-4;  // Of pairs that are unrelated, as where one well went down a shaft.
    const TopSpec spec = top(free);
    const Covariance covariance = make_covariance(spec.covariance);
    const double variance = covariance_at(covariance, {});
    std::vector<Bounds> standard(bounds_.size());
    std::vector<double> masses(bounds_.size());
    for (std::size_t n = 0; n < bounds_.size(); ++n) {
      standard[n] = {spec.departure(bounds_[n].bounds.lower, grounds_[n]) / std::sqrt(variance),
                     spec.departure(bounds_[n].bounds.upper, grounds_[n]) / std::sqrt(variance)};
      masses[n] = normal_mass(standard[n].lower, standard[n].upper) + 1e-100;
    }
    double cost = pairs_.empty() ? -std::log(masses.front()) : 0;
    for (const auto& [a, b] : pairs_) {
      const double correlation = covariance_at(covariance, grid_.lag(bounds_[a].column, bounds_[b].column)) / variance;
      const auto below = [&, second = standard[b]](double x) {
        return bivariate_normal_cdf(x, second.upper, correlation) - bivariate_normal_cdf(x, second.lower, correlation);
      };
      const double joint =
          std::clamp(below(standard[a].upper) - below(standard[a].lower), 0.0, std::min(masses[a], masses[b]));
      cost -= weight_ * std::log(joint + stray_share * masses[a] * masses[b]);
    }
    for (std::size_t n = 0; n < count; ++n) cost += square(free[n] / (n == shift ? 4 : 1.2)) / 2;
    return cost + (spec.follow == 0 || spec.follow == 1 ? square(first_follow_ + free[follow] / 2 - spec.follow) : 0);
  }

 private:
  /// Each column with its nearest and some farther ones, weighted so that it counts once in all.
  void pair_columns() {
    constexpr std::size_t most_columns = 300;  // That get partners of their own. More would hardly change the fit.
    std::vector<double> nearest;
    for (std::size_t own = 0; own < bounds_.size() && bounds_.size() > 1; own += 1 + bounds_.size() / most_columns) {
      const std::vector<NearColumn> others = nearest_columns(grid_, bounds_, own, 39, &BoundedValue::column);
      nearest.push_back(others[0].distance);
      for (std::size_t rank = 1; rank <= others.size(); rank += 1 + rank / 2)
        pairs_.emplace_back(own, others[rank - 1].number);
    }
    spacing_ = nearest.empty() ? std::max(grid_.length(0), grid_.length(1)) / 8 : mean_of_values(nearest);
    weight_ = static_cast<double>(bounds_.size()) / static_cast<double>(2 * pairs_.size() + 1);
  }

  std::vector<BoundedValue> bounds_;
  Grid grid_;
  double first_follow_;
  std::vector<double> grounds_;
  double mean_ground_ = 0;
  double first_level_ = 0;
  double first_deviation_ = 1;
  double spacing_ = 1;
  std::vector<std::pair<std::size_t, std::size_t>> pairs_;
  double weight_ = 1;
};

/// The mean, `follow`, the skew and the covariance. Three digits do, but the mean makes up for the rounding of
/// `follow`.
std::vector<double> rounded_numbers(const TopSpec& top, double ground) {
  const double follow = round_to_digits(std::round(100 * top.follow) / 100, 2);
  std::vector<double> numbers = {round_to_digits(top.datum(ground) - follow * ground, 7), follow,
                                 round_to_digits(top.skew, 3)};
  for (const StructureSpec& one : top.covariance)
    numbers.insert(numbers.end(),
                   {round_to_digits(one.lengths[0], 3), round_to_digits(std::max(one.variance, 1e-12), 3)});
  return numbers;
}

}  // namespace

double guess_top_level(std::span<const BoundedValue> bounds) {
  std::vector<double> contacts;
  std::vector<double> limits;
  for (const BoundedValue& value : bounds) {
    const auto [lower, upper] = value.bounds;
    if (is_contact(value.bounds)) contacts.push_back((lower + upper) / 2);
    limits.push_back(std::isfinite(lower) ? lower : upper);
  }
  return mean_of_values(contacts.empty() ? limits : contacts);
}

std::vector<double> fit_top(std::span<const BoundedValue> bounds, const Setting& setting) {
  std::vector<double> best;
  double least = infinity;
  for (const double first_follow : {1.0, 0.0}) {
    const TopLikelihood cost(bounds, setting.frame, first_follow);
    std::vector<double> free(TopLikelihood::count);
    for (int restart = 0; restart < 2; ++restart)
      free = nelder_mead(cost, free, first_follow > 0 ? -0.6 : 0.6, 0.02, 250);
    if (cost(free) >= least) continue;
    least = cost(free);
    best = rounded_numbers(cost.top(free), ground_level(setting.frame, bounds[bounds.size() / 2].column));
    const auto spread = [&](std::initializer_list<std::size_t> values, double unit, double widest) {
      std::vector<double> direction(free.size());
      for (const std::size_t n : values) direction[n] = 1;
      return round_to_digits(unit * std::min(deviation_along(cost, free, direction), widest), 2);
    };
    best.insert(best.end(),
                {spread({TopLikelihood::shift}, cost.unit_of_shift(), 2), spread({TopLikelihood::deviation}, 1, 0.5),
                 spread({TopLikelihood::short_scale, TopLikelihood::long_scale}, 1, 0.5)});
  }
  return best;
}

TopSpec fitted_top(std::span<const double> numbers, const Setting& setting) {
  TopSpec top{numbers[0], top_covariance(numbers.subspan<3, 4>()), true, numbers[1], numbers[2]};
  if (setting.parameter_sets > 1) top.uncertainty = {numbers[7], numbers[8], numbers[9]};
  return top;
}

}  // namespace cyclothem
