#include "models/plurigaussian/fit/nested_structures.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/special.hpp"
#include "inference/nelder_mead.hpp"
#include "models/plurigaussian/fit/elongation.hpp"
#include "models/plurigaussian/fit/log_blocks.hpp"

namespace cyclothem {
namespace {

/// One structure alone would have to serve both the next well and the far ones.
constexpr std::size_t nested_structures = 3;
/// It cannot overshoot between wells that disagree, passes through any log, and is the quickest to condition.
constexpr CorrelationFunction exponential_factor{CorrelationType::exponential};
/// The same once differentiable.
constexpr CorrelationFunction matern_factor{CorrelationType::matern, 1.5};

/// The scales in which a structure's lateral factor falls to 1 / e.
double reach_of(std::size_t structure) { return structure == 0 ? 1 : 2.15; }

constexpr std::size_t isotropic_values = 3 * nested_structures;

/// The free values that change one axis of all structures by a logarithm: 0 is the lateral one, and 1 the vertical.
std::vector<double> all_scales(std::size_t axis, double change, std::size_t count = isotropic_values) {
  std::vector<double> free(count);
  for (std::size_t n = 0; n < nested_structures; ++n) free[3 * n + axis] = change;
  return free;
}

/// Sums of structures, as a function of free values that are 0 at a first guess: for each structure the logarithms of
/// its lateral scale, its vertical scale and its weight. Two more, if there are any, elongate all structures alike.
class NestedFamily {
 public:
  NestedFamily(const LatentCorrelogram& seen, const Grid& grid, CorrelationFunction vertical)
      : lags_(seen.lags),
        bed_(seen.bed_thickness),
        vertical_(vertical),
        cell_(grid.spacing),
        width_(std::max(grid.length(0), grid.length(1))),
        spacing_(seen.well_spacing > 0 ? seen.well_spacing : width_ / 4) {}

  [[nodiscard]] Covariance covariance(std::span<const double> free) const {
    Covariance sum;
    double total = 0;
    for (std::size_t n = 0; n < nested_structures; ++n) {
      const double rank = static_cast<double>(n) - static_cast<double>(nested_structures - 1) / 2;
      const double height = cell_[2] / 2 + bed_ * std::exp(free[3 * n + 1] + 0.7 * rank);
      const double length = 2 * spacing_ * std::exp(free[3 * n] + 1.6 * rank) / reach_of(n);
      sum.push_back({nested_lateral_factor(n), vertical_, {length, length, height}, 0, 0, std::exp(free[3 * n + 2])});
      total += sum.back().variance;
    }
    for (Structure& one : sum) one.variance /= total;
    if (free.size() == isotropic_values) return sum;
    constexpr double restraint = 0.3;  // The prior then holds the ratio of the axes within about 2.
    for (Structure& one : sum)
      one = with_elongation(one, {restraint * free[isotropic_values], restraint * free[isotropic_values + 1]});
    return sum;
  }

  /// Beds are drawn as bodies that the grid can show, and wider than thick. Wells that stand closer than that and
  /// disagree are fitted by noise from column to column, and each would stand in a chimney of its own. The likelihood
  /// must have that noise, or it would bend the other scales to explain such wells.
  [[nodiscard]] Covariance widened(Covariance sum) const {
    constexpr double least_aspect = 3;
    for (std::size_t n = 0; n < sum.size(); ++n) {
      Point& scale = sum[n].scale;
      const double shortest = std::max({cell_[0], cell_[1], std::min(least_aspect * scale[2], width_ / 4)});
      for (const int axis : {0, 1}) scale[axis] = std::max(scale[axis], shortest / reach_of(n));
    }
    return sum;
  }

  /// Minus the log of the lags' likelihood times a normal prior, which keeps what the data cannot tell at its guess.
  [[nodiscard]] double cost(std::span<const double> free) const {
    constexpr double prior_deviation = 1.3;  // A factor of about four.
    const Covariance sum = covariance(free);
    double cost = 0;
    for (const LagLikelihood& lag : lags_) cost -= lag(covariance_at(sum, {0, 0, lag.height}));
    for (const double value : free) cost += square(value / prior_deviation) / 2;
    return cost;
  }

 private:
  std::span<const LagLikelihood> lags_;
  double bed_;
  CorrelationFunction vertical_;
  Point cell_;
  double width_;
  double spacing_;
};

/// Up a log, the exponential parts every bed from the next by stringers, and has too long a memory for its contacts.
/// Real logs mostly prefer Matérn's. Both are Markov, and so quick to draw.
CorrelationFunction choose_vertical_factor(const LatentCorrelogram& seen, const Grid& grid) {
  const auto least_cost = [&](CorrelationFunction vertical) {
    const NestedFamily family(seen, grid, vertical);
    const auto cost = [&](std::span<const double> free) { return family.cost(free); };
    std::vector<double> best = all_scales(0, 0);
    for (int restart = 0; restart < 3; ++restart) best = nelder_mead(cost, best, 0.7, 0.003, 700);
    return cost(best);
  };
  return least_cost(exponential_factor) < least_cost(matern_factor) ? exponential_factor : matern_factor;
}

/// An expansion holds only near its centre. This keeps a step within a factor of about two.
double step_penalty(std::span<const double> from, std::span<const double> to) {
  double sum = 0;
  for (std::size_t n = 0; n < from.size(); ++n) sum += square(to[n] - from[n]) + 10 * square(square(to[n] - from[n]));
  return sum;
}

/// Fisher scoring, with one step of expectation propagation for each of its own. The blocks skip levels and cut the
/// logs short, so the pairs up the logs are counted beside them: those have the contacts and the thickest beds.
class FisherScoring {
 public:
  FisherScoring(const NestedFamily& family, std::vector<BoundedLikelihood> blocks, std::vector<double> start)
      : family_(family), blocks_(std::move(blocks)), best_(std::move(start)), near_(family.covariance(best_)) {
    constexpr int settling_steps = 3;
    for (int step = 0; step < settling_steps; ++step) expand();
  }

  void climb(int fewest_steps, int most_steps) {
    constexpr double least_gain = 0.02;  // Of the log likelihood, in a step.
    for (int step = 1; step <= most_steps; ++step) {
      expand();
      const std::vector<double> from = best_;
      best_ = nelder_mead([&](std::span<const double> free) { return cost(free) + step_penalty(from, free); }, from,
                          0.1, 1e-4, 1500);
      if (step >= fewest_steps && cost(from) - cost(best_) < least_gain) return;
    }
  }

  /// Frees the elongation if a score test finds one.
  bool admit_elongation() {
    constexpr double price = 3;  // Two more values gain that by chance once in twenty.
    const auto cost_with = [&](std::span<const double> elongation) {
      std::vector<double> free = best_;
      free.insert(free.end(), elongation.begin(), elongation.end());
      return cost(free);
    };
    if (cost(best_) - cost_with(nelder_mead(cost_with, {0.0, 0.0}, 0.5, 1e-4, 300)) <= price) return false;
    best_.resize(isotropic_values + 2);
    return true;
  }

  [[nodiscard]] NestedFit result() const {
    const auto deviation = [&](std::size_t axis) {
      return deviation_along([&](std::span<const double> free) { return cost(free); }, best_,
                             all_scales(axis, 1, best_.size()));
    };
    return {family_.widened(family_.covariance(best_)), {deviation(0), deviation(1)}};
  }

 private:
  void expand() {
    near_ = LikelihoodExpansion(family_.covariance(best_));
    for (BoundedLikelihood& block : blocks_) block.add_to(near_);
  }

  [[nodiscard]] double cost(std::span<const double> free) const {
    return family_.cost(free) - near_(family_.covariance(free));
  }

  const NestedFamily& family_;
  std::vector<BoundedLikelihood> blocks_;
  std::vector<double> best_;
  LikelihoodExpansion near_;
};

}  // namespace

// The shortest structure takes all that differs between close wells. The longer ones draw bodies with even edges.
CorrelationFunction nested_lateral_factor(std::size_t structure) {
  return structure == 0 ? exponential_factor : matern_factor;
}

NestedFit fit_nested_structures(const LatentCorrelogram& seen, std::vector<BoundedCell> cells, const Grid& grid) {
  std::vector<BoundedLikelihood> blocks;
  for (std::vector<BoundedCell>& block : blocks_of_logs(std::move(cells), seen.bed_thickness / grid.spacing[2]))
    blocks.emplace_back(std::move(block), grid);
  const NestedFamily family(seen, grid, choose_vertical_factor(seen, grid));
  const auto cost_of_height = [&](std::span<const double> one) { return family.cost(all_scales(1, one[0])); };
  FisherScoring scoring(family, std::move(blocks),
                        all_scales(1, nelder_mead(cost_of_height, {0.0}, 0.7, 0.003, 100)[0]));
  scoring.climb(7, 17);  // Expectation propagation settles in about ten steps, with those of the start.
  if (scoring.admit_elongation()) scoring.climb(1, 10);
  return scoring.result();
}

}  // namespace cyclothem
