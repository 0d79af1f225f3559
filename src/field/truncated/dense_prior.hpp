#pragma once

#include "core/matrix.hpp"
#include "field/truncated/gaussian_prior.hpp"

namespace cyclothem {

/// A Gaussian law of a few values, from their whole covariance. It has no hidden variables.
class DensePrior : public GaussianPrior {
 public:
  explicit DensePrior(Matrix<double> covariance)
      : covariance_(std::move(covariance)), root_(cholesky_factor(covariance_)) {}

  [[nodiscard]] GaussianState draw(const RandomStream& stream) const override;
  [[nodiscard]] double covariance(Index first, Index second) const override { return covariance_(first, second); }
  [[nodiscard]] std::vector<double> values_of(std::span<const double> /*hidden*/) const override {
    return std::vector<double>(root_.rows());
  }
  void add_column(Index value, double for_first, std::span<double> first, double for_second,
                  std::span<double> second) const override;
  void add_to_hidden(std::span<const double> /*weights*/, std::span<double> /*hidden*/) const override {}

 private:
  Matrix<double> covariance_;
  Matrix<double> root_;
};

}  // namespace cyclothem
