#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "models/model.hpp"
#include "models/sequence/spec.hpp"

namespace cyclothem {

/// The maps in which the means of the layers' fields are linear. Each is standardized over the grid's columns, so that
/// a coefficient has no unit, and `presence` is that of a place where all are at their mean.
class LayerCovariates {
 public:
  LayerCovariates() = default;
  /// Reads the rasters. Throws an InputError for one that is constant, or does not cover the grid.
  LayerCovariates(const SequenceSpec& spec, const Setting& setting);
  /// From standardized maps [y, x], by facies.
  explicit LayerCovariates(std::vector<std::vector<Matrix<double>>> maps) : maps_(std::move(maps)) {}

  [[nodiscard]] double at(int facies, std::size_t covariate, const Column& column) const {
    return maps_[facies][covariate](column.j, column.i);
  }
  /// Of a facies' fields. There must be a coefficient for each of its covariates.
  [[nodiscard]] double mean(int facies, std::span<const double> coefficients, const Column& column) const {
    double sum = 0;
    for (std::size_t n = 0; n < coefficients.size(); ++n) sum += coefficients[n] * at(facies, n, column);
    return sum;
  }

  /// Nothing if no facies has a covariate.
  [[nodiscard]] std::optional<std::uint64_t> fingerprint() const;

 private:
  std::vector<std::vector<Matrix<double>>> maps_;
};

}  // namespace cyclothem
