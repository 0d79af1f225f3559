#include "models/hierarchy/fit_top.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "core/quantile.hpp"
#include "core/special.hpp"
#include "core/text.hpp"
#include "grid/nearest_columns.hpp"
#include "inference/nelder_mead.hpp"
#include "models/hierarchy/logged_top.hpp"
#include "models/hierarchy/surface_likelihood.hpp"
#include "models/hierarchy/unit_logs.hpp"

namespace cyclothem {
namespace {

double mean_of_values(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// The mean distance from a column to the nearest other.
double spacing_of_columns(std::span<const BoundedValue> bounds, const Grid& grid) {
  if (bounds.size() < 2) return std::max(grid.length(0), grid.length(1)) / 8;
  std::vector<double> nearest(bounds.size());
  for (std::size_t own = 0; own < bounds.size(); ++own)
    nearest[own] = nearest_columns(grid, bounds, own, 1, &BoundedValue::column).front().distance;
  return mean_of_values(nearest);
}

/// The same among those that log the contact, and at least `of_all`. Shallow wells say nothing of how rough a deep top
/// is, however close they stand.
double spacing_of_contacts(std::span<const BoundedValue> bounds, const Grid& grid, double of_all) {
  std::vector<BoundedValue> contacts(bounds.begin(), bounds.end());
  std::erase_if(contacts, [](const BoundedValue& value) { return !is_contact(value.bounds); });
  return std::max(spacing_of_columns(contacts, grid), of_all);
}

/// A rough structure and a smooth one, each as its scale and its variance.
CovarianceSpec top_covariance(std::span<const double, 4> numbers) {
  const auto structure = [](CorrelationFunction shape, double length, double variance) {
    return StructureSpec{.lateral = shape, .vertical = shape, .lengths = {length, length, 1}, .variance = variance};
  };
  return {structure({CorrelationType::exponential}, numbers[0], numbers[1]),
          structure({CorrelationType::matern, 1.5}, numbers[2], numbers[3])};
}

/// The mean of a standard normal value within bounds.
double mean_within(const Bounds& bounds) {
  const double mass = normal_mass(bounds.lower, bounds.upper);
  if (mass < 1e-12) return std::clamp(0.0, bounds.lower, bounds.upper);  // So far out, it keeps to the nearer bound.
  return (normal_density(bounds.lower) - normal_density(bounds.upper)) / mass;
}

/// The u of the next younger top in the columns that bound this one, as far as each column's own log shows it.
std::vector<double> departures_above(const HierarchySpec& spec, std::size_t unit, std::span<const BoundedValue> bounds,
                                     const UnitLogs& logs, const Frame& frame) {
  std::map<std::pair<Index, Index>, double> known;
  if (unit + 2 < spec.units.size()) {
    const double deviation = std::sqrt(top_variances(spec.tops())[unit + 1]);
    for (const BoundedValue& value : logs.bounds_on_top(unit + 1)) {
      known[{value.column.i, value.column.j}] =
          deviation * mean_within(spec.units[unit + 1].top.standardized(value.bounds, deviation,
                                                                        ground_level(frame, value.column)));
    }
  }
  std::vector<double> departures(bounds.size());
  std::ranges::transform(bounds, departures.begin(), [&](const BoundedValue& value) {
    return known[{value.column.i, value.column.j}];
  });
  return departures;
}

/// The likelihood of a top as a function of free values that are 0 at a first guess.
class TopLikelihood {
 public:
  enum Free : std::size_t { shift, follow, skew, deviation, short_scale, long_scale, long_share, conform, count };

  /// `above` is the u of the next younger top in each column, or empty for a top that does not conform to it.
  TopLikelihood(std::span<const BoundedValue> bounds, std::vector<double> above, const Frame& frame,
                double first_follow)
      : bounds_(bounds.begin(), bounds.end()),
        above_(std::move(above)),
        grid_(frame.grid()),
        spacing_(spacing_of_columns(bounds, grid_)),
        likelihood_(bounds, grid_, spacing_),
        first_follow_(first_follow) {
    spacing_ = spacing_of_contacts(bounds, grid_, spacing_);
    for (const BoundedValue& value : bounds) grounds_.push_back(ground_level(frame, value.column));
    mean_ground_ = mean_of_values(grounds_);
    std::vector<double> contacts = contact_levels(bounds, frame, first_follow);
    for (double& level : contacts) level += first_follow * mean_ground_;
    std::vector<BoundedValue> levelled = bounds_;
    for (std::size_t n = 0; n < levelled.size(); ++n) {
      const double rise = first_follow * (grounds_[n] - mean_ground_);
      levelled[n].bounds = {bounds[n].bounds.lower - rise, bounds[n].bounds.upper - rise};
    }
    first_level_ = contacts.empty() ? guess_top_level(levelled) : quantile_of(contacts, 0.5);
    const double quartiles = contacts.size() < 4 ? 0 : quantile_of(contacts, 0.75) - quantile_of(contacts, 0.25);
    // A few contacts may agree by chance, so a part of their depth is added.
    first_deviation_ = grid_.spacing[2] + quartiles / 1.35 +
                       std::abs(mean_ground_ - first_level_) / static_cast<double>(2 + contacts.size());
    spent_contacts_ = std::min(2.0, static_cast<double>(contacts.size()) / 3);
  }

  [[nodiscard]] TopSpec top(std::span<const double> free) const {
    TopSpec spec{.erodes = true, .follow = std::clamp(first_follow_ + free[follow] / 2, 0.0, 1.0)};
    spec.mean = first_level_ + first_deviation_ * free[shift] - spec.follow * mean_ground_;
    spec.skew = 0.3 * std::exp(free[skew]) / first_deviation_;
    spec.conform = above_.empty() ? 0 : std::clamp(first_conform + free[conform] / 2, 0.0, 1.0);
    const double variance = square(first_deviation_ * std::exp(free[deviation]));
    const double share = normal_cdf(free[long_share]);
    const double least = std::max(grid_.spacing[0], grid_.spacing[1]);  // The grid cannot show less.
    spec.covariance =
        top_covariance(std::array{least + spacing_ / 2 * std::exp(free[short_scale]), (1 - share) * variance,
                                  least + 3 * spacing_ * std::exp(free[long_scale]), share * variance});
    return spec;
  }

  [[nodiscard]] double unit_of_shift() const { return first_deviation_; }

  /// Minus the log of the likelihood times a normal prior.
  double operator()(std::span<const double> free) const {
    const TopSpec spec = top(free);
    const Covariance covariance = make_covariance(spec.covariance);
    const double variance = covariance_at(covariance, {});
    std::vector<Bounds> standard(bounds_.size());
    for (std::size_t n = 0; n < bounds_.size(); ++n) {
      const Bounds u = spec.standardized(bounds_[n].bounds, std::sqrt(variance), grounds_[n]);
      const double inherited = above_.empty() ? 0 : spec.conform * above_[n] / std::sqrt(variance);
      standard[n] = {u.lower - inherited, u.upper - inherited};
    }
    double cost = -likelihood_(standard, covariance) - spent_contacts_ * free[deviation];
    for (std::size_t n = 0; n < count; ++n) cost += square(free[n] / prior_deviations[n]) / 2;
    return cost + (spec.follow == 0 || spec.follow == 1 ? square(first_follow_ + free[follow] / 2 - spec.follow) : 0);
  }

 private:
  /// Of each free value. With wider ones for the smooth structure, a few contacts can make a top seem smooth.
  static constexpr std::array<double, count> prior_deviations = {4, 1.2, 1.2, 1.2, 2, 1, 1, 1.2};
  static constexpr double first_conform = 0.8;  // Near that of a bed whose thickness is independent of its depth.

  std::vector<BoundedValue> bounds_;
  std::vector<double> above_;
  Grid grid_;
  double spacing_;
  SurfaceLikelihood likelihood_;
  double first_follow_;
  std::vector<double> grounds_;
  double mean_ground_ = 0;
  double first_level_ = 0;
  double first_deviation_ = 1;
  /// The degrees of freedom that the mean and `follow` take from the variance, as in restricted maximum likelihood.
  double spent_contacts_ = 0;
};

/// The mean, `follow`, the skew, `conform` and the covariance. Three digits do, but the mean makes up for the rounding
/// of `follow`.
std::vector<double> rounded_numbers(const TopSpec& top, double ground) {
  const double follow = round_to_digits(std::round(100 * top.follow) / 100, 2);
  std::vector<double> numbers = {round_to_digits(top.datum(ground) - follow * ground, 7), follow,
                                 round_to_digits(top.skew, 3), round_to_digits(std::round(100 * top.conform) / 100, 2)};
  for (const StructureSpec& one : top.covariance)
    numbers.insert(numbers.end(),
                   {round_to_digits(one.lengths[0], 3), round_to_digits(std::max(one.variance, 1e-12), 3)});
  return numbers;
}

/// One search, as plain numbers that ranks can exchange: its cost, the rounded values, and their uncertainty.
std::vector<double> search_top(const TopLikelihood& cost, double step, double ground) {
  std::vector<double> free(TopLikelihood::count);
  for (int restart = 0; restart < 2; ++restart) free = nelder_mead(cost, free, step, 0.02, 300);
  std::vector<double> numbers = rounded_numbers(cost.top(free), ground);
  numbers.insert(numbers.begin(), cost(free));
  const auto spread = [&](std::initializer_list<std::size_t> values, double unit, double widest) {
    std::vector<double> direction(free.size());
    for (const std::size_t n : values) direction[n] = 1;
    return round_to_digits(unit * std::min(deviation_along(cost, free, direction), widest), 2);
  };
  numbers.insert(numbers.end(),
                 {spread({TopLikelihood::shift}, cost.unit_of_shift(), 2), spread({TopLikelihood::deviation}, 1, 0.5),
                  spread({TopLikelihood::short_scale, TopLikelihood::long_scale}, 1, 0.5)});
  return numbers;
}

/// The best of the searches from a top that keeps its level and from one that keeps its depth, each without and with
/// `conform`.
TopSpec fit_top(std::span<const BoundedValue> bounds, const std::vector<double>& above, const Setting& setting,
                FitContext& context) {
  // What conforming must gain: that of a correlation of 0.4, since linked tops take longer to condition, and more than
  // chance gives a few contacts.
  const double evidence = 2 + 0.09 * static_cast<double>(contact_levels(bounds, setting.frame, 0).size());
  const bool may_conform = std::ranges::any_of(above, [](double u) { return u != 0; });
  const std::vector<double> best = std::ranges::min(context.journal->share_out(
      may_conform ? 4 : 2,
      [&](int search, FitJournal::Job& /*job*/) {
        const auto [conforms, follow] = std::div(search, 2);
        std::vector<double> numbers =
            search_top(TopLikelihood(bounds, conforms > 0 ? above : std::vector<double>(), setting.frame, follow),
                       follow > 0 ? -0.6 : 0.6, ground_level(setting.frame, bounds[bounds.size() / 2].column));
        numbers[0] += conforms * evidence;
        return numbers;
      },
      context.ranks));
  TopSpec top{.mean = best[1],
              .covariance = top_covariance(std::span(best).subspan<5, 4>()),
              .erodes = true,
              .follow = best[2],
              .skew = best[3],
              .conform = best[4]};
  if (setting.parameter_sets > 1) top.uncertainty = {best[9], best[10], best[11]};
  return top;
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

void fit_tops(HierarchySpec& spec, const Setting& setting, FitContext& context) {
  const UnitLogs logs(spec, setting);
  for (Index n = std::ssize(spec.units) - 2; n >= 0; --n) {
    TopSpec& top = spec.units[n].top;
    if (!top.is_auto) continue;
    const std::vector<BoundedValue> bounds = logs.bounds_on_top(n);
    const std::vector<BoundedValue> ordinary = without_pits(bounds, setting.frame);
    top = fit_top(ordinary, departures_above(spec, n, ordinary, logs, setting.frame), setting, context);
    const double deviation = std::sqrt(top_variances(spec.tops())[n]);
    top.tail = end_of_tail(top, deviation, ordinary, setting.frame);
    if (ordinary.size() < bounds.size()) {
      top.pits = depth_of_pits(top, deviation, bounds, setting.frame);
      context.log.note(fmt::format("the top of {} lies far deeper in {} than elsewhere, as in a shaft or pit",
                                   spec.units[n].name,
                                   counted(std::ssize(bounds) - std::ssize(ordinary), "logged column")));
    }
    const std::string key = fmt::format("model.units.{}.top.", n + 1);
    context.report.add({{key + "mean", top.mean},
                        {key + "follow", top.follow},
                        {key + "conform", top.conform},
                        {key + "skew", top.skew}},
                       context.log);
    context.log.note(
        fmt::format("the top of {} takes {:.0f} % of the ground's relief{}", spec.units[n].name, 100 * top.follow,
                    top.conform > 0 ? fmt::format(", and {:.0f} % of the next top's own", 100 * top.conform) : ""));
  }
}

}  // namespace cyclothem
