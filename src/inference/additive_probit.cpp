#include "inference/additive_probit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// The prior standard deviation of the level and of each knot's value. It leaves shares down to a thousandth free, and
/// keeps the fit finite where a covariate parts the outcomes perfectly.
constexpr double widest_probit = 4;

/// The knot at or below x, and the share of the next one in the value there.
std::pair<Index, double> locate(std::span<const double> knots, double x) {
  const Index knot =
      std::clamp<Index>(std::ranges::upper_bound(knots, x) - knots.begin() - 1, 0, std::ssize(knots) - 2);
  return {knot, std::clamp((x - knots[knot]) / (knots[knot + 1] - knots[knot]), 0.0, 1.0)};
}

/// The four knots around a point, ascending among the map's values, and their shares in the value there.
std::array<std::pair<Index, double>, 4> locate(const KnotMap& map, double x, double y) {
  const auto [column, east] = locate(map.x, x);
  const auto [row, north] = locate(map.y, y);
  const Index lower = row * map.value.columns() + column;
  const Index upper = lower + map.value.columns();
  return {{{lower, (1 - east) * (1 - north)},
           {lower + 1, east * (1 - north)},
           {upper, (1 - east) * north},
           {upper + 1, east * north}}};
}

double faded_value(const Curve& curve, std::span<const double> covariates, std::size_t own) {
  return curve(covariates[own]) * strength_of(curve.fade, covariates[0]);
}

double faded_value(const KnotMap& map, std::span<const double> covariates) {
  if (map.x.empty()) return 0;
  return map(covariates[covariates.size() - 2], covariates.back()) * strength_of(map.fade, covariates[0]);
}

/// The regression in terms of its free coefficients: the level, and then the values of each curve or map with a step.
class ProbitDesign {
 public:
  ProbitDesign(AdditiveProbit& model, const BinarySamples& samples)
      : samples_(samples), coefficients_{&model.level}, offsets_(samples.outcomes.size()) {
    const auto is_free = [](const Curve& curve) { return curve.step > 0 && curve.at.size() > 1; };
    const bool map_is_free = model.map.step > 0;
    terms_ = {
        std::ssize(offsets_), 1 + 2 * std::ranges::count_if(model.curves, is_free) + (map_is_free ? 4 : 0), {0, 1.0}};
    for (std::size_t c = 0, term = 1; c < model.curves.size(); ++c) {
      if (is_free(model.curves[c])) {
        add_curve(model.curves[c], c, std::exchange(term, term + 2));
        continue;
      }
      for (Index n = 0; n < terms_.rows(); ++n)
        offsets_[n] += faded_value(model.curves[c], samples.covariates.row(n), c);
    }
    if (map_is_free) {
      add_map(model.map);
      return;
    }
    for (Index n = 0; n < terms_.rows(); ++n) offsets_[n] += faded_value(model.map, samples.covariates.row(n));
  }

  [[nodiscard]] std::size_t size() const { return coefficients_.size(); }

  [[nodiscard]] double predictor(Index sample) const {
    double sum = offsets_[sample];
    for (const auto& [coefficient, share] : terms_.row(sample)) sum += share * *coefficients_[coefficient];
    return sum;
  }

  /// The Fisher information with the prior's precision, as an upper triangle, and the log posterior's gradient.
  [[nodiscard]] std::pair<Matrix<double>, std::vector<double>> linearize(const std::function<bool(int)>& takes) const {
    const auto count = static_cast<Index>(size());
    Matrix<double> information(count, count);
    std::vector<double> gradient(count);
    for (Index n = 0; n < count; ++n) {
      information(n, n) = 1 / square(widest_probit);
      gradient[n] = -*coefficients_[n] * information(n, n);
    }
    for (const auto& [from, to, precision] : steps_) {
      const double pull = precision * (*coefficients_[to] - *coefficients_[from]);
      gradient[to] -= pull;
      gradient[from] += pull;
      information(to, to) += precision;
      information(from, from) += precision;
      information(from, to) -= precision;
    }
    for (Index n = 0; n < terms_.rows(); ++n) {
      if (!takes || takes(samples_.groups[n])) add_sample(n, information, gradient);
    }
    return {std::move(information), std::move(gradient)};
  }

  void move(std::span<const double> change) const {
    for (std::size_t n = 0; n < size(); ++n) *coefficients_[n] += change[n];
  }

  void fit(const std::function<bool(int)>& takes) const {
    constexpr double close_enough = 0.03;  // Probits. What a step leaves is about the square of its size.
    for (int step = 0; step < 30; ++step) {
      auto [information, change] = linearize(takes);
      Cholesky(std::move(information)).solve({change.data(), 1, std::ssize(change)});
      const double largest = std::abs(std::ranges::max(change, {}, square));
      for (double& value : change) value /= std::max(largest, 1.0);
      move(change);
      if (largest < close_enough) return;
    }
  }

 private:
  /// Two neighbouring knots among the coefficients, ascending, and the prior precision of their difference.
  struct Step {
    Index from = 0;
    Index to = 0;
    double precision = 0;
  };

  /// Its two knots take the places from `term` on among each sample's terms.
  void add_curve(Curve& curve, std::size_t covariate, std::size_t term) {
    const Index first = std::ssize(coefficients_);
    for (Index n = 0; n < terms_.rows(); ++n) {
      const std::span<const double> covariates = samples_.covariates.row(n);
      const auto [knot, share] = locate(curve.at, covariates[covariate]);
      const double strength = strength_of(curve.fade, covariates[0]);
      terms_.row(n)[term] = {first + knot, strength * (1 - share)};
      terms_.row(n)[term + 1] = {first + knot + 1, strength * share};
    }
    for (double& value : curve.value) coefficients_.push_back(&value);
    for (Index n = first + 1; n < std::ssize(coefficients_); ++n) steps_.push_back({n - 1, n, 1 / square(curve.step)});
  }

  /// Its four knots take the last places.
  void add_map(KnotMap& map) {
    const Index first = std::ssize(coefficients_);
    for (Index n = 0; n < terms_.rows(); ++n) {
      const std::span<const double> covariates = samples_.covariates.row(n);
      const double strength = strength_of(map.fade, covariates[0]);
      Index term = terms_.columns() - 4;
      for (const auto& [knot, share] : locate(map, covariates[covariates.size() - 2], covariates.back()))
        terms_(n, term++) = {first + knot, strength * share};
    }
    for (double& value : map.value.values()) coefficients_.push_back(&value);
    const Index columns = map.value.columns();
    for (Index n = first; n < std::ssize(coefficients_); ++n) {
      if ((n - first) % columns > 0) steps_.push_back({n - 1, n, 1 / square(map.step)});
      if (n - first >= columns) steps_.push_back({n - columns, n, 1 / square(map.step)});
    }
  }

  /// With the observed information, which for a probit is positive and is safe where an outcome is very unlikely.
  void add_sample(Index n, Matrix<double>& information, std::vector<double>& gradient) const {
    const double sign = samples_.outcomes[n] ? 1 : -1;
    const double margin = std::max(sign * predictor(n), -20.0);
    const double mills_ratio = normal_density(margin) / normal_cdf(margin);
    const double curvature = samples_.weight * mills_ratio * (mills_ratio + margin);
    const std::span<const std::pair<Index, double>> terms = terms_.row(n);
    for (std::size_t a = 0; a < terms.size(); ++a) {
      gradient[terms[a].first] += samples_.weight * sign * mills_ratio * terms[a].second;
      for (const auto& [other, share] : terms.subspan(a))
        information(terms[a].first, other) += curvature * terms[a].second * share;
    }
  }

  const BinarySamples& samples_;
  std::vector<double*> coefficients_;
  std::vector<double> offsets_;             ///< What the fixed curves add to each sample.
  Matrix<std::pair<Index, double>> terms_;  ///< Each sample's coefficients, ascending, with their shares.
  std::vector<Step> steps_;
};

}  // namespace

double Curve::operator()(double x) const {
  if (at.size() < 2) return value.empty() ? 0 : value.front();
  const auto [knot, share] = locate(at, x);
  return value[knot] + share * (value[knot + 1] - value[knot]);
}

double KnotMap::operator()(double at_x, double at_y) const {
  double sum = 0;
  if (x.empty()) return sum;
  for (const auto& [knot, share] : locate(*this, at_x, at_y)) sum += share * value.values()[knot];
  return sum;
}

double strength_of(double fade, double first_covariate) {
  return fade > 0 ? std::exp(-std::max(first_covariate, 0.0) / fade) : 1;
}

double AdditiveProbit::operator()(std::span<const double> covariates) const {
  double sum = level + faded_value(map, covariates);
  for (std::size_t c = 0; c < curves.size(); ++c) sum += faded_value(curves[c], covariates, c);
  return sum;
}

void fit_probit(AdditiveProbit& model, const BinarySamples& samples, const std::function<bool(int)>& takes) {
  ProbitDesign(model, samples).fit(takes);
}

// With the information H = UᵀU and standard normal e, H⁻¹Uᵀe has the covariance H⁻¹.
void perturb_probit(AdditiveProbit& model, const BinarySamples& samples, const RandomStream& stream) {
  const ProbitDesign design(model, samples);
  const Cholesky factor(design.linearize({}).first);
  std::vector<double> noise(design.size());
  stream.normals(std::span(noise));
  std::vector<double> change(design.size());
  for (Index row = 0; row < std::ssize(noise); ++row) {
    for (Index column = row; column < std::ssize(noise); ++column)
      change[column] += noise[row] * factor.upper()(row, column);
  }
  factor.solve({change.data(), 1, std::ssize(change)});
  design.move(change);
}

std::vector<double> cross_validate_probit(AdditiveProbit model, const BinarySamples& samples, int folds) {
  const ProbitDesign design(model, samples);
  std::vector<double> errors(std::ranges::max(samples.groups) + 1);
  for (int fold = 0; fold < folds; ++fold) {
    design.fit([&](int group) { return group % folds != fold; });
    for (Index n = 0; n < std::ssize(samples.groups); ++n) {
      if (samples.groups[n] % folds == fold)
        errors[samples.groups[n]] += square(normal_cdf(design.predictor(n)) - (samples.outcomes[n] ? 1 : 0));
    }
  }
  return errors;
}

}  // namespace cyclothem
