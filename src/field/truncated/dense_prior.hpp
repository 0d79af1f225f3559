#pragma once

#include "field/truncated/gaussian_prior.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {

/// The prior of a few values, from their whole correlation matrix.
class DensePrior : public GaussianPrior {
 public:
  explicit DensePrior(Matrix<double> covariance)
      : covariance_(std::move(covariance)), lower_(cholesky_factor(covariance_)) {}

  [[nodiscard]] std::vector<double> draw(const RandomStream& stream) const override;
  [[nodiscard]] double covariance(Index first, Index second) const override { return covariance_(first, second); }
  void add_column(Index value, double for_first, std::span<double> first, double for_second,
                  std::span<double> second) const override;

 private:
  Matrix<double> covariance_;
  Matrix<double> lower_;
};

}  // namespace cyclothem
