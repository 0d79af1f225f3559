#include "models/sequence/precision.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <vector>

#include "core/dispatch.hpp"
#include "field/covariance/covariance.hpp"
#include "field/gaussian_field.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// A row's products with two vectors.
CYCLOTHEM_VECTORIZED std::array<double, 2> two_dots(const double* row, const double* a, const double* b, Index count) {
  std::array<FourDoubles, 4> sums{};
  Index n = 0;
  for (; n + 8 <= count; n += 8) {
    for (Index half = 0; half < 2; ++half) {
      std::array<FourDoubles, 3> quads{};
      std::memcpy(quads.data(), row + n + 4 * half, sizeof(FourDoubles));
      std::memcpy(&quads[1], a + n + 4 * half, sizeof(FourDoubles));
      std::memcpy(&quads[2], b + n + 4 * half, sizeof(FourDoubles));
      sums[half] += quads[0] * quads[1];
      sums[2 + half] += quads[0] * quads[2];
    }
  }
  const FourDoubles first = sums[0] + sums[1];
  const FourDoubles second = sums[2] + sums[3];
  std::array<double, 2> dots = {first[0] + first[1] + (first[2] + first[3]),
                                second[0] + second[1] + (second[2] + second[3])};
  for (; n < count; ++n) dots = {dots[0] + row[n] * a[n], dots[1] + row[n] * b[n]};
  return dots;
}

CYCLOTHEM_VECTORIZED void add_multiple(const double* values, double factor, Index count, double* sums) {
#pragma omp simd
  for (Index n = 0; n < count; ++n) sums[n] += factor * values[n];
}

/// Adds Σ V(a, i) · Q(i, j) · V(b, j) to half(a, b), over Q's 4 × 4 blocks below the diagonal and half of those on it.
/// `quads` is V as [set, well, vector]. Four rows go together, so that each load serves four independent sums.
CYCLOTHEM_VECTORIZED void add_lower_products(const double* matrix, Index size, const double* quads, Index sets,
                                             double* half) {
  for (Index first = 0; first < size; first += 4) {
    const Index count = std::min<Index>(4, size - first);
    std::array<const double*, 4> rows{};
    for (Index r = 0; r < 4; ++r) rows[r] = matrix + (first + std::min(r, count - 1)) * size;
    for (const double* set = quads; set < quads + 4 * sets * size; set += 4 * size) {
      std::array<FourDoubles, 4> sums{};
      FourDoubles quad{};
      for (Index j = 0; j < first; ++j) {
        std::memcpy(&quad, set + 4 * j, sizeof quad);
        for (Index r = 0; r < 4; ++r) sums[r] += rows[r][j] * quad;
      }
      for (Index j = first; j < first + count; ++j) {
        std::memcpy(&quad, set + 4 * j, sizeof quad);
        for (Index r = 0; r < 4; ++r) sums[r] += rows[r][j] / 2 * quad;
      }
      for (Index a = 0; a < 4; ++a) {
        std::memcpy(&quad, half + 4 * a, sizeof quad);
        for (Index r = 0; r < count; ++r) quad += set[4 * (first + r) + a] * sums[r];
        std::memcpy(half + 4 * a, &quad, sizeof quad);
      }
    }
  }
}

}  // namespace

Matrix<double> well_correlation(std::span<const WellBeds> wells, const Grid& grid, const LayerCovariance& covariance) {
  constexpr double unrelated = 45;  // Scales. Smaller correlations are lost to rounding, and their products are slow.
  const CorrelationFunction shape{CorrelationType::matern, covariance.smoothness};
  const double cosine = std::cos(covariance.angle * pi / 180);
  const double sine = std::sin(covariance.angle * pi / 180);
  const double stretch = covariance.along / covariance.across;
  Matrix<double> correlation(std::ssize(wells), std::ssize(wells), 1 + site_nugget);
  for (Index a = 0; a < correlation.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      const Point lag = grid.lag(wells[a].column, wells[b].column);
      const double along = cosine * lag[0] + sine * lag[1];
      const double across = cosine * lag[1] - sine * lag[0];
      const double distance = std::sqrt(square(along) + square(stretch * across)) / covariance.along;
      correlation(a, b) = correlation(b, a) = distance > unrelated ? 0 : shape(distance);
    }
  }
  return correlation;
}

Precision::Precision(std::span<const WellBeds> wells, const Grid& grid, const LayerCovariance& covariance) {
  const Cholesky factor(well_correlation(wells, grid, covariance));
  inverse_ = factor.inverse();
  for (Index n = 0; n < inverse_.rows(); ++n) {
    log_determinant_ += 2 * std::log(factor.upper()(n, n));
    deviations_.push_back(1 / std::sqrt(inverse_(n, n)));
  }
}

std::array<ConditionalLaw, 2> Precision::given_others(Index well, std::span<const double> first,
                                                      std::span<const double> second) const {
  const auto [first_pull, second_pull] = two_dots(row(well).data(), first.data(), second.data(), std::ssize(first));
  const double deviation = deviations_[well];
  return {{{first[well] - square(deviation) * first_pull, deviation},
           {second[well] - square(deviation) * second_pull, deviation}}};
}

void Precision::add_row(Index well, double factor, std::span<double> sums) const {
  add_multiple(row(well).data(), factor, std::ssize(sums), sums.data());
}

// Only the lower triangle is read, and each row once for all the sets: with many wells, memory sets the pace.
Precision::Products Precision::products(const Matrix<double>& vectors) const {
  const Index wells = vectors.columns();
  std::vector<double> quads(vectors.values().size());
  for (Index n = 0; n < vectors.rows(); ++n) {
    for (Index well = 0; well < wells; ++well) quads[4 * (n / 4 * wells + well) + n % 4] = vectors(n, well);
  }
  std::array<double, 16> half{};
  add_lower_products(inverse_.values().data(), wells, quads.data(), vectors.rows() / 4, half.data());
  Products whole{};
  for (int n = 0; n < 16; ++n) whole[n / 4][n % 4] = half[n] + half[n % 4 * 4 + n / 4];
  return whole;
}

}  // namespace cyclothem
