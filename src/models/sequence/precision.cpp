#include "models/sequence/precision.hpp"

#include <cmath>

#include "core/dispatch.hpp"
#include "field/covariance/covariance.hpp"
#include "field/gaussian_field.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

CYCLOTHEM_VECTORIZED double dot(const double* a, const double* b, Index count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (Index n = 0; n < count; ++n) sum += a[n] * b[n];
  return sum;
}

CYCLOTHEM_VECTORIZED void four_dots(const double* row, const double* vectors, Index stride, Index count, double* sums) {
  double first = 0;
  double second = 0;
  double third = 0;
  double fourth = 0;
#pragma omp simd reduction(+ : first, second, third, fourth)
  for (Index n = 0; n < count; ++n) {
    first += row[n] * vectors[n];
    second += row[n] * vectors[stride + n];
    third += row[n] * vectors[2 * stride + n];
    fourth += row[n] * vectors[3 * stride + n];
  }
  sums[0] = first;
  sums[1] = second;
  sums[2] = third;
  sums[3] = fourth;
}

}  // namespace

Matrix<double> well_correlation(std::span<const WellBeds> wells, const Grid& grid, double smoothness, double scale) {
  constexpr double unrelated = 45;  // Scales. Smaller correlations are lost to rounding, and their products are slow.
  const CorrelationFunction shape{CorrelationType::matern, smoothness};
  Matrix<double> correlation(std::ssize(wells), std::ssize(wells), 1 + site_nugget);
  for (Index a = 0; a < correlation.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      const double distance = grid.distance(wells[a].column, wells[b].column) / scale;
      correlation(a, b) = correlation(b, a) = distance > unrelated ? 0 : shape(distance);
    }
  }
  return correlation;
}

Precision::Precision(std::span<const WellBeds> wells, const Grid& grid, double smoothness, double scale) {
  const Cholesky factor(well_correlation(wells, grid, smoothness, scale));
  inverse_ = factor.inverse();
  for (Index n = 0; n < inverse_.rows(); ++n) log_determinant_ += 2 * std::log(factor.upper()(n, n));
}

ConditionalLaw Precision::given_others(Index well, std::span<const double> values) const {
  const double variance = 1 / inverse_(well, well);
  return {values[well] - variance * dot(row(well).data(), values.data(), std::ssize(values)), std::sqrt(variance)};
}

// Only the lower triangle is read, and each row once for all the sets: with many wells, memory sets the pace.
Precision::Products Precision::products(const Matrix<double>& vectors) const {
  Products half{};
  for (Index well = 0; well < inverse_.rows(); ++well) {
    for (Index first = 0; first < vectors.rows(); first += 4) {
      std::array<double, 4> sums{};
      four_dots(row(well).data(), &vectors(first, 0), vectors.columns(), well, sums.data());
      for (int b = 0; b < 4; ++b) {
        const double sum = sums[b] + inverse_(well, well) * vectors(first + b, well) / 2;
        for (int a = 0; a < 4; ++a) half[a][b] += vectors(first + a, well) * sum;
      }
    }
  }
  Products whole{};
  for (int n = 0; n < 16; ++n) whole[n / 4][n % 4] = half[n / 4][n % 4] + half[n % 4][n / 4];
  return whole;
}

}  // namespace cyclothem
