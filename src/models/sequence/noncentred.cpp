#include "models/sequence/noncentred.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "linalg/cholesky.hpp"
#include "models/sequence/prior.hpp"

namespace cyclothem {
namespace {

/// One layer's latent values as a function of the parameters, at fixed quantiles. With the Cholesky factor C = UᵀU of
/// their correlation, the values are their means plus Uᵀ·z, and each score z is fixed by a thickness or confined to a
/// half-line.
class GhkMap {
 public:
  /// Measured values come first and the tightest bounds next, so that later values seldom contradict earlier ones.
  GhkMap(int layer, const SequenceState& state) : layer_(layer), state_(state), order_(state.last.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, {}, [&](Index well) {
      return std::tuple(layer > state.last[well], !state.measured(layer, well), -state.logged(layer, well), well);
    });
    tails_.resize(std::ranges::count_if(state.last, [&](int last) { return layer <= last; }));
  }

  [[nodiscard]] Index reached() const { return std::ssize(tails_); }

  /// Of the first so many wells in this layer's order.
  [[nodiscard]] Cholesky factor(const Matrix<double>& correlation, Index count) const {
    Matrix<double> ordered(count, count);
    for (Index a = 0; a < count; ++a) {
      for (Index b = a; b < count; ++b) ordered(a, b) = correlation(order_[a], order_[b]);
    }
    return Cholesky(std::move(ordered));
  }

  /// Takes the quantiles from the state's values. Otherwise it is as `map`.
  double invert(const ThicknessLaw& law, std::span<const double> means, const Cholesky& factor,
                std::vector<double>& values) {
    return run(law, means, factor, values, [&](Index n, double side, double /*least*/, double log_mass, double mean) {
      const double score = side * (state_.latent(layer_, order_[n]) - mean) / factor.upper()(n, n);
      // The limits keep the inverse finite.
      tails_[n] = std::clamp(std::exp(log_normal_cdf(-score) - log_mass), 1e-100, 1 - 1e-15);
      return score;
    });
  }

  /// Sets the values that the wells reach, in this layer's order, and returns the layer's factor of the log density.
  double map(const ThicknessLaw& law, std::span<const double> means, const Cholesky& factor,
             std::vector<double>& values) const {
    return run(law, means, factor, values,
               [&](Index n, double /*side*/, double least, double /*log_mass*/, double /*mean*/) {
                 return std::max(normal_above(least, tails_[n]), least);
               });
  }

  /// Writes the values to a row of the state, and draws the other wells' given them.
  void complete(std::span<const double> values, std::span<const double> means, const Matrix<double>& correlation,
                std::span<double> latent, RandomSequence& random) const {
    for (Index n = 0; n < reached(); ++n) latent[order_[n]] = values[n];
    if (reached() == std::ssize(order_)) return;
    const Cholesky whole = factor(correlation, std::ssize(order_));
    std::vector<double> sums(order_.size());
    for (std::size_t n = 0; n < sums.size(); ++n) sums[n] = means[order_[n]];
    for (Index n = 0; n < std::ssize(order_); ++n) {
      add_row(whole, n, n < reached() ? (values[n] - sums[n]) / whole.upper()(n, n) : random.normal(), sums);
      if (n >= reached()) latent[order_[n]] = sums[n];
    }
  }

 private:
  static void add_row(const Cholesky& factor, Index n, double score, std::span<double> sums) {
    const std::span<const double> row = factor.upper().row(n);
    for (std::size_t later = n; later < sums.size(); ++later) sums[later] += score * row[later];
  }

  /// `choose` gives a bounded value's score times `side`, which is at least `least`.
  template <class Choose>
  double run(const ThicknessLaw& law, std::span<const double> means, const Cholesky& factor,
             std::vector<double>& values, Choose choose) const {
    values.resize(reached());  // Each is the conditional mean until its turn.
    for (Index n = 0; n < reached(); ++n) values[n] = means[order_[n]];
    double log_density = 0;
    for (Index n = 0; n < reached(); ++n) {
      const Index well = order_[n];
      const double logged = state_.logged(layer_, well);
      const double excess = logged > 0 ? std::pow(logged / law.mu, 1 / law.beta) : 0;
      const double deviation = factor.upper()(n, n);
      double score = (law.threshold + excess - values[n]) / deviation;
      if (state_.measured(layer_, well)) {
        log_density += std::log(excess / (law.beta * deviation)) - square(score) / 2;
      } else {
        const double side = layer_ == state_.last[well] ? 1 : -1;
        const double log_mass = log_normal_cdf(-side * score);
        log_density += log_mass;
        score = side * choose(n, side, side * score, log_mass, values[n]);
      }
      add_row(factor, n, score, values);
    }
    return log_density;
  }

  int layer_;
  const SequenceState& state_;
  std::vector<Index> order_;
  std::vector<double> tails_;  ///< For each bounded value, the share of its truncated law that lies beyond it.
};

class NoncentredUpdate {
 public:
  NoncentredUpdate(int facies, SequenceProblem& problem, SequenceState& state, RandomSequence& random)
      : facies_(facies),
        problem_(problem),
        state_(state),
        layers_(problem.layers_of[facies]),
        given_(problem.spec.layers[facies]),
        law_(state.laws[facies]),
        random_(random),
        values_(layers_.size()),
        proposed_values_(layers_.size()),
        log_posterior_(log_prior(law_, given_, problem.spec)) {
    for (const int layer : layers_) maps_.emplace_back(layer, state);
    factors_ = factors_at(law_);
    const std::vector<double> means = problem.means(facies, law_);
    for (std::size_t n = 0; n < maps_.size(); ++n)
      log_posterior_ += maps_[n].invert(law_, means, factors_[n], values_[n]);
  }

  /// A step in each free parameter. The widths are about the priors', and each step shrinks them at random.
  void step() {
    const auto normal = [&](double width) { return width * std::exp2(-2 * random_.uniform()) * random_.normal(); };
    const auto [presence, mu, beta, scale, across, angle] = given_.values();
    if (std::isnan(presence)) propose(&ThicknessLaw::threshold, law_.threshold + normal(2));
    if (std::isnan(mu)) propose(&ThicknessLaw::mu, law_.mu * std::exp(normal(2)));
    if (std::isnan(beta)) propose(&ThicknessLaw::beta, law_.beta * std::exp(normal(2)));
    if (std::isnan(scale)) propose(&ThicknessLaw::scale, problem_.step_scale(law_.scale, normal(4)));
    if (std::isnan(across)) propose(&ThicknessLaw::across, problem_.step_scale(law_.across, normal(4)));
    if (std::isnan(angle)) propose(&ThicknessLaw::angle, whole_angle(law_.angle + normal(90)));
    for (std::size_t n = 0; n < law_.coefficients.size(); ++n) {
      if (!std::isnan(given_.coefficients[n])) continue;
      ThicknessLaw law = law_;
      law.coefficients[n] += normal(coefficient_prior);
      propose(law);
    }
  }

  void finish() {
    const auto correlation = problem_.correlation(facies_, law_);
    const std::vector<double> means = problem_.means(facies_, law_);
    for (std::size_t n = 0; n < maps_.size(); ++n)
      maps_[n].complete(values_[n], means, correlation->values, state_.latent.row(layers_[n]), random_);
  }

 private:
  std::vector<Cholesky> factors_at(const ThicknessLaw& law) {
    const auto correlation = problem_.correlation(facies_, law);
    std::vector<Cholesky> factors;
    factors.reserve(maps_.size());
    for (const GhkMap& map : maps_) factors.push_back(map.factor(correlation->values, map.reached()));
    return factors;
  }

  void propose(double ThicknessLaw::*parameter, double value) {
    ThicknessLaw law = law_;
    law.*parameter = value;
    propose(law);
  }

  void propose(const ThicknessLaw& law) {
    if (!within_prior(law, given_, problem_.spec)) return;
    const bool rescaled = problem_.covariance(facies_, law) != problem_.covariance(facies_, law_);
    std::vector<Cholesky> factors = rescaled ? factors_at(law) : std::vector<Cholesky>();
    const std::vector<double> means = problem_.means(facies_, law);
    double log_posterior = log_prior(law, given_, problem_.spec);
    for (std::size_t n = 0; n < maps_.size(); ++n)
      log_posterior += maps_[n].map(law, means, (rescaled ? factors : factors_)[n], proposed_values_[n]);
    if (!random_.accepts(log_posterior - log_posterior_)) return;
    law_ = law;
    log_posterior_ = log_posterior;
    std::swap(values_, proposed_values_);
    if (rescaled) factors_ = std::move(factors);
  }

  int facies_;
  SequenceProblem& problem_;
  SequenceState& state_;
  const std::vector<int>& layers_;
  const LayerSpec& given_;
  ThicknessLaw& law_;
  RandomSequence& random_;
  std::vector<GhkMap> maps_;  ///< By layer of the facies, as are the next three.
  std::vector<Cholesky> factors_;
  std::vector<std::vector<double>> values_;
  std::vector<std::vector<double>> proposed_values_;
  double log_posterior_;
};

}  // namespace

// The chance of the move depends only on what it leaves unchanged, so the posterior is kept.
void update_noncentred(int facies, SequenceProblem& problem, SequenceState& state, RandomSequence& random) {
  const std::vector<int>& layers = problem.layers_of[facies];
  if (layers.empty() || !problem.spec.layers[facies].infers_any()) return;
  const auto wells = static_cast<double>(problem.wells.size());
  double measured = 0;
  for (const int layer : layers) {
    for (Index well = 0; well < state.latent.columns(); ++well) measured += state.measured(layer, well) ? 1 : 0;
  }
  // Where a fifth of the values are measured, they hold the parameters as tightly as the others do.
  constexpr double enough_measured = 0.2;
  // A factorization costs n³ against a sweep's n². With more wells than this, the move is made more seldom.
  constexpr double affordable_wells = 150;
  const auto count = static_cast<double>(layers.size());
  const double chance =
      std::min(1.0, affordable_wells / wells) * (1 - measured / (wells * count * enough_measured)) / count;
  if (random.uniform() >= chance) return;
  NoncentredUpdate update(facies, problem, state, random);
  for (int round = 0; round < 2; ++round) update.step();  // Two, so that they outweigh the setting up.
  update.finish();
}

}  // namespace cyclothem
