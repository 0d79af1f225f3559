#pragma once

#include "field/truncated/gaussian_prior.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {

/// A Gaussian law of a few values, from their whole covariance. It has no plane coefficients.
class DensePrior : public GaussianPrior {
 public:
  explicit DensePrior(Matrix<double> covariance)
      : covariance_(std::move(covariance)), lower_(cholesky_factor(covariance_)) {}

  [[nodiscard]] GaussianState draw(const RandomStream& stream) const override;
  [[nodiscard]] double covariance(Index first, Index second) const override { return covariance_(first, second); }
  [[nodiscard]] std::vector<double> values_of(std::span<const double> /*coefficients*/) const override {
    return std::vector<double>(lower_.rows());
  }
  void add_column(Index value, double for_first, std::span<double> first, double for_second,
                  std::span<double> second) const override;
  void add_to_coefficients(std::span<const double> /*weights*/, std::span<double> /*coefficients*/) const override {}

 private:
  Matrix<double> covariance_;
  Matrix<double> lower_;
};

}  // namespace cyclothem
