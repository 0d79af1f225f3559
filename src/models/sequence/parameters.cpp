#include "models/sequence/parameters.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "models/sequence/prior.hpp"

namespace cyclothem {
namespace {

/// The latent values of a facies, less their means, are the sum of four vectors times (threshold, gain, spread, 1):
/// - ones;
/// - the logged thickness to the power 1 / beta;
/// - the distance from its bound of each value that has one, with a mean square of 1;
/// - minus the means, plus the values that no well reaches. Every other time these values join the first and third
///   instead, since each way mixes well where the other does not (Yu and Meng, 2011).
///
/// Once beta and the covariance are set, the density in the three factors follows from the vectors' 4 × 4 products.
class ParameterUpdate {
 public:
  ParameterUpdate(int facies, SequenceProblem& problem, SequenceState& state, double adaptation, RandomSequence& random)
      : facies_(facies),
        problem_(problem),
        state_(state),
        layers_(problem.layers_of[facies]),
        given_(problem.spec.layers[facies]),
        law_(state.laws[facies]),
        steps_(state.steps.row(facies)),
        adaptation_(adaptation),
        random_(random),
        unit_(std::isnan(given_.mu) ? problem.spec.mu_max / 10 : given_.mu),
        means_(problem.means(facies, law_)),
        vectors_(4 * std::ssize(layers_), std::ssize(problem.wells)) {
    const double spread = split_latent(random.uniform() < 0.5);
    free_ = {std::isnan(given_.presence), std::isnan(given_.mu), spread > 0};
    current_.factors = {law_.threshold, std::log(unit_ / law_.mu) / law_.beta, spread > 0 ? std::log(spread) : 0};
    current_.beta = law_.beta;
    current_.scale = law_.scale;
    current_.across = law_.across;
    current_.angle = law_.angle;
    measure(current_);
    evaluate_posterior(current_);
  }

  void move_factors() {
    for (int n = 0; n < 3; ++n) {
      if (!free_[n]) continue;
      Point proposed = current_;
      proposed.factors[n] += steps_[n] * random_.normal();
      accept_or_reject(proposed, n);
    }
  }

  void move_beta() {
    Point proposed = current_;
    if (std::isnan(given_.beta)) proposed.beta *= std::exp(steps_[3] * random_.normal());
    if (proposed.beta != current_.beta) propose_along_ridge(proposed, 3);
  }

  /// Two free scales move together, since the wells tell their ratio better than their size.
  void move_scale() {
    if (!std::isnan(given_.scale)) return;
    Point proposed = current_;
    const double doublings = steps_[4] * random_.normal();
    proposed.scale = problem_.step_scale(current_.scale, doublings);
    if (std::isnan(given_.across)) proposed.across = problem_.step_scale(current_.across, doublings);
    propose_along_ridge(proposed, 4);
  }

  void move_anisotropy() {
    constexpr double unit_turn = 20;  // Degrees. The greatest step of 5 then passes a right angle.
    if (std::isnan(given_.across)) {
      Point proposed = current_;
      proposed.across = problem_.step_scale(current_.across, steps_[5] * random_.normal());
      propose_along_ridge(proposed, 5);
    }
    if (std::isnan(given_.angle)) {
      Point proposed = current_;
      proposed.angle = whole_angle(current_.angle + unit_turn * steps_[6] * random_.normal());
      propose_along_ridge(proposed, 6);
    }
  }

  double finish() {
    raise_thickness(current_.beta);
    const std::array<double, 4> weights = current_.weights();
    for (Index n = 0; n < std::ssize(layers_); ++n) {
      for (Index well = 0; well < vectors_.columns(); ++well) {
        double& latent = state_.latent(layers_[n], well) = means_[well];
        for (int part = 0; part < 4; ++part) latent += weights[part] * vectors_(4 * n + part, well);
      }
    }
    law_ = law_at(current_);
    return current_.gaussian;
  }

 private:
  struct Point {
    std::array<double, 3> factors{};  ///< The threshold, and the logarithms of gain and spread.
    double beta = 1;
    double scale = 1;
    double across = 0;
    double angle = 0;
    Precision::Products products{};
    double log_determinant = 0;
    double gaussian = 0;
    double log_posterior = 0;

    [[nodiscard]] std::array<double, 4> weights() const {
      return {factors[0], std::exp(factors[1]), std::exp(factors[2]), 1};
    }
  };

  /// Returns the spread, or 0 if no value has a part in it.
  double split_latent(bool noncentred) {
    double squares = 0;
    for (Index n = 0; n < std::ssize(layers_); ++n) {
      for (Index well = 0; well < vectors_.columns(); ++well) squares += split_value(n, well, noncentred);
    }
    const double spread = squares > 0 ? std::sqrt(squares / spread_values_) : 0;
    for (Index row = 2; row < vectors_.rows() && spread > 0; row += 4) {
      for (double& value : vectors_.row(row)) value /= spread;
    }
    return spread;
  }

  double split_value(Index n, Index well, bool noncentred) {
    const int layer = layers_[n];
    vectors_(4 * n + 3, well) = -means_[well];
    if (layer > state_.last[well] && !noncentred) {
      vectors_(4 * n + 3, well) += state_.latent(layer, well);
      return 0;
    }
    vectors_(4 * n, well) = 1;
    const double logged = state_.logged(layer, well);
    if (logged > 0) log_thickness_.emplace_back(&vectors_(4 * n + 1, well), std::log(logged / unit_));
    if (state_.measured(layer, well)) {
      ++measured_values_;
      log_thickness_sum_ += log_thickness_.back().second;
      return 0;
    }
    ++spread_values_;
    return square(vectors_(4 * n + 2, well) =
                      state_.latent(layer, well) - (logged > 0 ? law_.latent(logged) : law_.threshold));
  }

  void raise_thickness(double beta) {
    if (std::exchange(raised_to_, beta) == beta) return;
    for (const auto& [place, logarithm] : log_thickness_) *place = std::exp(logarithm / beta);
  }

  void measure(Point& point) {
    raise_thickness(point.beta);
    const std::shared_ptr<const Precision> precision = problem_.precision(facies_, law_at(point));
    point.products = precision->products(vectors_);
    point.log_determinant = precision->log_determinant() * static_cast<double>(layers_.size());
  }

  [[nodiscard]] ThicknessLaw law_at(const Point& point) const {
    return {point.factors[0], free_[1] ? unit_ * std::exp(-point.beta * point.factors[1]) : unit_,
            point.beta,       point.scale,
            point.across,     point.angle,
            law_.coefficients};
  }

  /// As a density in the three factors and the logarithms of beta and the scales.
  void evaluate_posterior(Point& point) const {
    const std::array<double, 4> weights = point.weights();
    point.gaussian = -point.log_determinant / 2;
    for (int n = 0; n < 16; ++n) point.gaussian -= weights[n / 4] * point.products[n / 4][n % 4] * weights[n % 4] / 2;
    const double log_beta = std::log(point.beta);
    // After the prior come the Jacobians: of the measured values in their thickness, of the spread, and of mu in the
    // gain.
    point.log_posterior = point.gaussian + log_prior(law_at(point), given_, problem_.spec) +
                          measured_values_ * (point.factors[1] - log_beta) + log_thickness_sum_ / point.beta +
                          spread_values_ * point.factors[2] + (free_[1] ? log_beta : 0);
  }

  /// About where the free factors are likeliest. It reads no free factor, so a step by its change is reversible.
  [[nodiscard]] std::array<double, 3> centre(const Point& point) const {
    const auto& products = point.products;
    std::array<double, 4> at = {free_[0] ? 0 : point.factors[0], free_[1] && products[1][1] > 0 ? 0.0 : 1.0, 1, 1};
    const std::array<double, 3> counts = {0, measured_values_ + 1, spread_values_};
    // Sixteen rounds of coordinate ascent. An inexact result only lowers the acceptance rate.
    for (int step = 0; step < 48; ++step) {
      const int n = (step + 1) % 3;
      if (!free_[n] || products[n][n] <= 0) continue;
      at[n] = 0;
      const double pull = std::inner_product(at.begin(), at.end(), products[n].begin(), 0.0);
      const double root = std::sqrt(square(pull) + 4 * products[n][n] * counts[n]);
      const double positive = pull > 0 ? 2 * counts[n] / (root + pull) : (root - pull) / (2 * products[n][n]);
      at[n] = n == 0 ? -pull / (products[0][0] + 1) : positive;
    }
    return {at[0], std::log(at[1]), std::log(at[2])};
  }

  /// Beta and the covariance lie on narrow ridges with the factors, which therefore move along.
  void propose_along_ridge(Point& proposed, int step) {
    if (!within_prior(law_at(proposed), given_, problem_.spec)) {
      adapt_step(step, false);
      return;
    }
    measure(proposed);
    const std::array<double, 3> from = centre(current_);
    const std::array<double, 3> to = centre(proposed);
    for (int n = 0; n < 3; ++n) proposed.factors[n] += free_[n] ? to[n] - from[n] : 0;
    accept_or_reject(proposed, step);
  }

  void accept_or_reject(Point& proposed, int step) {
    evaluate_posterior(proposed);
    const bool accepted = random_.accepts(proposed.log_posterior - current_.log_posterior);
    if (accepted) current_ = proposed;
    adapt_step(step, accepted);
  }

  /// Robbins and Monro's rule, toward the acceptance rate of 0.44 that suits steps in one dimension (Gelman, Roberts
  /// and Gilks, 1996).
  void adapt_step(int step, bool accepted) {
    if (adaptation_ > 0)
      steps_[step] = std::clamp(steps_[step] * std::exp(adaptation_ * (accepted ? 0.56 : -0.44)), 1e-4, 5.0);
  }

  int facies_;
  SequenceProblem& problem_;
  SequenceState& state_;
  const std::vector<int>& layers_;
  const LayerSpec& given_;
  ThicknessLaw& law_;
  std::span<double> steps_;
  double adaptation_;
  RandomSequence& random_;
  double unit_;  ///< The mu at a gain of 1.
  std::vector<double> means_;
  Matrix<double> vectors_;
  std::vector<std::pair<double*, double>> log_thickness_;  ///< With its place among the vectors.
  double raised_to_ = 0;
  double log_thickness_sum_ = 0;
  double measured_values_ = 0;
  double spread_values_ = 0;
  std::array<bool, 3> free_{};
  Point current_;
};

}  // namespace

double update_parameters(int facies, SequenceProblem& problem, SequenceState& state, double adaptation,
                         RandomSequence& random) {
  if (problem.layers_of[facies].empty()) return 0;
  ParameterUpdate move(facies, problem, state, adaptation, random);
  // The factors' steps cost the same for any number of wells, so many wells can afford many.
  const std::size_t rounds = 1 + problem.wells.size() / 40;
  for (int pass = 0; pass < 2; ++pass) {
    move.move_beta();
    for (std::size_t round = 0; round < rounds; ++round) move.move_factors();
    move.move_scale();
    move.move_anisotropy();
    for (std::size_t round = 0; round < rounds; ++round) move.move_factors();
  }
  return move.finish();
}

}  // namespace cyclothem
