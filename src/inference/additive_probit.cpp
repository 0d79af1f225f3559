#include "inference/additive_probit.hpp"

#include <algorithm>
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
std::pair<Index, double> locate(const Curve& curve, double x) {
  const Index knot =
      std::clamp<Index>(std::ranges::upper_bound(curve.at, x) - curve.at.begin() - 1, 0, std::ssize(curve.at) - 2);
  return {knot, std::clamp((x - curve.at[knot]) / (curve.at[knot + 1] - curve.at[knot]), 0.0, 1.0)};
}

/// The regression in terms of its free coefficients: the level, and then the values of each curve that has a step.
class ProbitDesign {
 public:
  ProbitDesign(AdditiveProbit& model, const BinarySamples& samples)
      : samples_(samples), coefficients_{&model.level}, offsets_(samples.outcomes.size()) {
    const auto is_free = [](const Curve& curve) { return curve.step > 0 && curve.at.size() > 1; };
    terms_ = {std::ssize(offsets_), 1 + 2 * std::ranges::count_if(model.curves, is_free), {0, 1.0}};
    for (Index c = 0, term = 1; c < std::ssize(model.curves); ++c) {
      Curve& curve = model.curves[c];
      const Index first = std::ssize(coefficients_);
      for (Index n = 0; n < terms_.rows() && !is_free(curve); ++n)
        offsets_[n] += curve(samples.covariates(n, c)) * curve.strength(samples.covariates(n, 0));
      if (!is_free(curve)) continue;
      for (Index n = 0; n < terms_.rows(); ++n) {
        const auto [knot, share] = locate(curve, samples.covariates(n, c));
        const double strength = curve.strength(samples.covariates(n, 0));
        terms_(n, term) = {first + knot, strength * (1 - share)};
        terms_(n, term + 1) = {first + knot + 1, strength * share};
      }
      term += 2;
      for (double& value : curve.value) coefficients_.push_back(&value);
      for (Index n = first + 1; n < std::ssize(coefficients_); ++n) steps_.emplace_back(n, 1 / square(curve.step));
    }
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
    for (const auto& [n, precision] : steps_) {
      const double pull = precision * (*coefficients_[n] - *coefficients_[n - 1]);
      gradient[n] -= pull;
      gradient[n - 1] += pull;
      information(n, n) += precision;
      information(n - 1, n - 1) += precision;
      information(n - 1, n) -= precision;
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
  std::vector<double> offsets_;                  ///< What the fixed curves add to each sample.
  Matrix<std::pair<Index, double>> terms_;       ///< Each sample's coefficients, ascending, with their shares.
  std::vector<std::pair<Index, double>> steps_;  ///< The prior precision of a coefficient less the one before.
};

}  // namespace

double Curve::operator()(double x) const {
  if (at.size() < 2) return value.empty() ? 0 : value.front();
  const auto [knot, share] = locate(*this, x);
  return value[knot] + share * (value[knot + 1] - value[knot]);
}

double Curve::strength(double first_covariate) const {
  return fade > 0 ? std::exp(-std::max(first_covariate, 0.0) / fade) : 1;
}

double AdditiveProbit::operator()(std::span<const double> covariates) const {
  double sum = level;
  for (std::size_t c = 0; c < curves.size(); ++c) sum += curves[c](covariates[c]) * curves[c].strength(covariates[0]);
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
