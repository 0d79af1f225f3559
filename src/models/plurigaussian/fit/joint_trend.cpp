#include "models/plurigaussian/fit/joint_trend.hpp"

#include <cmath>
#include <utility>

#include "core/special.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/products.hpp"

namespace cyclothem {

JointTrend::JointTrend(AdditiveProbit probit, const Matrix<double>& covariates)
    : probit_(std::move(probit)), first_(probit_.curves), design_(probit_design(probit_, covariates)) {
  take_prior();
}

void JointTrend::take_prior() {
  spread_ = design_;
  Cholesky(probit_prior_precision(probit_)).solve(spread_.view());
}

void JointTrend::add_covariance(Matrix<double>& covariance) const {
  multiply(spread_.view(), design_.view(), covariance.view(), {.transpose_b = true, .add = true});
}

// The data take the coefficients' covariance from Λ down by (X·Λ)ᵀ·P·(X·Λ). A step's square is the sum of its curve's
// squared changes over the number of them that the data decide (MacKay, 1992).
void JointTrend::update(const Matrix<double>& precision, std::span<const double> weights) {
  constexpr double first_step_worth = 0.5;  // In changes. It keeps a curve that the data hardly see as it was chosen.
  const Index count = design_.columns();
  Matrix<double> means(1, count);
  multiply({weights.data(), 1, design_.rows()}, spread_.view(), means.view(), {.scale = -1});
  Matrix<double> pulled(design_.rows(), count);
  multiply(precision.view(), spread_.view(), pulled.view());
  Matrix<double> learnt(count, count);
  multiply(spread_.view(), pulled.view(), learnt.view(), {.transpose_a = true});
  Index n = 0;
  probit_.level = means(0, n++);
  for (std::size_t c = 0; c < first_.size(); ++c) {
    Curve& curve = probit_.curves[c];
    if (curve.at.empty()) continue;
    double squares = first_step_worth * square(first_[c].step);
    double decided = first_step_worth;
    for (std::size_t knot = 0; knot < curve.value.size(); ++knot, ++n) {
      curve.value[knot] = means(0, n);
      if (knot == 0) continue;
      squares += square(means(0, n) - means(0, n - 1));
      decided += (learnt(n, n) - 2 * learnt(n, n - 1) + learnt(n - 1, n - 1)) / square(curve.step);
    }
    curve.step = std::sqrt(squares / decided);
  }
  take_prior();
}

}  // namespace cyclothem
